import numpy as np
import pandas as pd
import pytest

from optbench import InputError
from table_files import built, refusal, rows, samples

CATEGORIES = "size,colour,shape,price\n1.5,red,round,3\n2.0,blue,flat,5\n3.5,red,flat,8\n4.0,green,round,9\n"
WORDS = (
    "'red','small','2','yes'\n'blue','large','1','no'\n'red','large','3','no'\n'green','small','1','yes'\n"
)
ONE_HOT = "categorical=one-hot"


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return path

    return saved


def test_one_message_names_every_text_column_and_one_hot_reads_them(saved):
    message = refusal(path := saved(CATEGORIES))
    assert all(part in message for part in ("2 ('colour')", "3 ('shape')", ONE_HOT, "ignore=2+3"))
    assert rows(path, ONE_HOT) == [
        [1.5, 0, 0, 1, 0, 1, 3],
        [2.0, 1, 0, 0, 1, 0, 5],
        [3.5, 0, 0, 1, 1, 0, 8],
        [4.0, 0, 1, 0, 0, 1, 9],
    ]
    assert (
        "column 2 ('colour') is one-hot, with 3 values: blue, green, red" in built(f"{path}:{ONE_HOT}").notes
    )


def test_a_table_with_no_number_is_a_table(saved):
    message = refusal(path := saved(WORDS))
    assert all(part in message for part in ("column 1 holds text", "columns 2 and 3", ONE_HOT))
    assert rows(path, ONE_HOT) == [
        [0, 0, 1, 0, 1, 0, 1, 0, 1],
        [1, 0, 0, 1, 0, 1, 0, 0, 0],
        [0, 0, 1, 1, 0, 0, 0, 1, 0],
        [0, 1, 0, 0, 1, 1, 0, 0, 1],
    ]
    assert "label 'no' is +1, and 'yes' is −1" in built(f"{path}:{ONE_HOT}:positive=no").notes


@pytest.mark.parametrize(
    "text",
    [
        "a,no\nb,yes\na,yes\n",
        "Survey\n\nkind;sold\na;no\nb;yes\na;yes\n",
        '"kind" "sold"\n"1" "a" "no"\n"2" "b" "yes"\n"3" "a" "yes"\n',
        "age,sold\nfrom 10 to 19,no\nfrom 20 to 29,yes\nfrom 10 to 19,yes\n",
    ],
    ids=["no-header", "title", "r", "numbers-in-words"],
)
def test_the_header_of_a_table_of_words_is_the_row_that_does_not_recur(saved, text):
    assert rows(saved(text), ONE_HOT) == [[1, 0, 0], [0, 1, 1], [1, 0, 1]]


def test_codes_among_words_are_categories(saved):
    assert rows(saved("doors,y\n2,1\n5more,2\n2,3\n5more,5\n"), ONE_HOT) == [
        [1, 0, 1],
        [0, 1, 2],
        [1, 0, 3],
        [0, 1, 5],
    ]


@pytest.mark.parametrize(
    "cells",
    [
        "1.5 2.5 n.d. n.d.",
        "1 1 2 l",
        "$5 $7 $5 $7",
        "1.5kg 2.5kg 1.5kg 3kg",
        "'1.5' '2.5' '1.5' '3'",
        "1 x 1 x",
    ],
    ids=["gaps", "slip", "currency", "unit", "single-quotes", "repeated-header"],
)
def test_damaged_numbers_never_become_categories(saved, cells):
    path = saved("x,y\n" + "".join(f"{cell},{k}.5\n" for k, cell in enumerate(cells.split())))
    assert "which is not a finite number" in refusal(f"{path}:{ONE_HOT}")


def test_a_header_with_numbers_does_not_become_a_category(saved):
    path = saved("name,2019,2020\nu,1,2\nv,3,4\n")
    assert "header=1 or header=0" in refusal(f"{path}:{ONE_HOT}")
    assert rows(path, f"{ONE_HOT}:header=1") == [[1, 0, 1, 2], [0, 1, 3, 4]]


def test_spellings_of_one_category_are_joined_or_noted(saved):
    path = saved("k,y\ncaf\u00e9,1\ncafe\u0301,2\nRed,4\nred.,8\n")
    assert rows(path, ONE_HOT) == [[1, 0, 0, 1], [1, 0, 0, 2], [0, 1, 0, 4], [0, 0, 1, 8]]
    assert samples(path, ONE_HOT).notes[-1].endswith("kept apart: 'Red', 'red.'")


def test_a_value_that_only_dropped_rows_have_gets_no_feature(saved):
    assert rows(saved("k,y\na,1\nb,NA\n?,2\nc,3\n"), f"{ONE_HOT}:incomplete=drop") == [[1, 0, 1], [0, 1, 3]]


@pytest.mark.parametrize(("true", "false"), [("TRUE", "FALSE"), ("True", "false"), ("WAHR", "FALSCH")])
def test_true_and_false_are_one_and_zero(saved, true, false):
    path = saved(f"new,y\n{true},2\n{false},3\nNA,4\n")
    assert rows(path, "incomplete=drop") == [[1, 2], [0, 3]]
    assert "true is 1 and false is 0 in column 1 ('new')" in samples(path, "incomplete=drop").notes


@pytest.mark.parametrize(
    "error", ["#N/A", "#DIV/0!", "#NAME?", "#REF!", "#NV", "#¡VALOR!", "#ЗНАЧ!", "Err:502"]
)
def test_a_spreadsheets_error_is_a_missing_cell(saved, error):
    path = saved(f"a,y\n1,2\n{error},3\n4,{error}\n5,6\n")
    assert "line 3: column 1 ('a') has no value" in refusal(path)
    assert rows(path, "incomplete=drop") == [[1, 2], [5, 6]]


def test_the_parameters_of_the_one_message_read_the_file(saved):
    path = saved(
        "note,id,kind,a,empty,cost,y\nx,1,u,1,,$5,2\nx,2,v,#DIV/0!,,$6,4\nx,3,v,5,,$7,7\n,,Total,6,,,13\n"
    )
    message = refusal(f"{path}:ignore=note")
    assert all(f"('{name}')" in message for name in ("id", "kind", "a", "empty", "cost"))
    typed = message.rpartition(" ")[2]
    assert typed == ":ignore=1+2+5+6:categorical=one-hot:incomplete=drop:totals=drop"
    assert rows(path, typed) == [[1, 0, 1, 2], [0, 1, 5, 7]]


def test_a_column_of_names_is_better_left_out(saved):
    path = saved("name,kind,y\n" + "".join(f"n{k},{'uv'[k % 2]},{k}\n" for k in range(20)))
    assert refusal(path).endswith(f":ignore=1:{ONE_HOT}")
    assert any("few of them recur" in note for note in samples(path, ONE_HOT).notes)


def test_a_short_header_over_measurements_is_questioned(saved):
    assert "column 1 has no heading" in refusal(saved("a,b\n10,2,3\n20,4,5\n"))
    path = saved('"2019" "2020"\n"a" 1.5 2\n"b" 4 3\n')
    assert "header=1" in refusal(path)
    assert rows(path, "header=1") == [[1.5, 2], [4, 3]]


@pytest.mark.parametrize(
    "text", ["a,y\n1,2\n#3,4\n5,7\n", "a y\n1 2\n# 3 4\n5 7\n", 'a;y\n1;2\n#"3";"4"\n5;7\n']
)
def test_a_sample_that_starts_with_a_hash_is_questioned(saved, text):
    assert "hash-rows=keep reads such rows, and hash-rows=drop" in refusal(path := saved(text))
    assert rows(path, "hash-rows=keep") == [[1, 2], [3, 4], [5, 7]]
    assert rows(path, "hash-rows=drop") == [[1, 2], [5, 7]]
    assert any("start with # dropped" in note for note in built(f"{path}:hash-rows=drop").notes)


@pytest.mark.parametrize(
    "text", ["rank,a,y\n#1,1,2\n#2,3,4\n", "c,a,y\n#ff0000,1,2\nred,3,4\n", "Title\nc,a,y\n#1,1,2\n#2,3,4\n"]
)
def test_a_hash_may_be_part_of_the_first_cell(saved, text):
    assert "starts with # like a comment" in refusal(f"{saved(text)}:ignore=1")
    assert rows(saved(text), "ignore=1:hash-rows=keep") == [[1, 2], [3, 4]]


def test_a_hash_row_far_down_is_questioned_too(saved):
    assert "line 302: starts with #" in refusal(saved("a,y\n" + "1,2\n" * 300 + "#3,4\n"))


@pytest.mark.parametrize("form", ["{x},{note},{y}", "{x},{y},{note}"])
def test_a_hash_in_a_quoted_cell_starts_no_comment(saved, form):
    table = [[x, 3 + 2 * k] for k, x in enumerate([1, 4, 2, 2, 4, 1, 0, 1, 4, 2])]
    notes = ['"fine\n#offer"' if k in (2, 7) else "fine" for k in range(10)]
    lines = [form.format(x=x, y=y, note=note) for (x, y), note in zip(table, notes, strict=True)]
    assert rows(saved("\n".join([form.format(x="x", y="y", note="note"), *lines])), "ignore=note") == table


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("n,a,y\nu,1,2\nv,3,4\nw,5,7\nTotal,9,13\n", 5),
        ("n,a,y\nu,1,2\nv,3,4\nw,5,7\n,9,13\n", 5),
        ("n,a,y\nu,1,2\nv,3,4\nw,5,7\n\nAverage,3,4.33\n", 6),
        ("n,a,y\nWorld,9,13\nu,1,2\nv,3,4\nw,5,7\n", 2),
        ("n,a,y\nu,1,2\nv,3,4\nSubtotal:,4,6\nw,5,7\nGrand total,9,13\n", 4),
    ],
    ids=["labelled", "unlabelled", "average", "first", "subtotal"],
)
def test_totals_are_questioned(saved, text, line):
    message = refusal(f"{saved(text)}:ignore=n")
    assert all(part in message for part in (f"line {line}: ", "totals=drop", "totals=keep"))
    assert rows(saved(text), "ignore=n:totals=drop") == [[1, 2], [3, 4], [5, 7]]
    assert (
        len(rows(saved(text), "ignore=n:totals=keep"))
        == len(text.strip().replace("\n\n", "\n").split("\n")) - 1
    )


@pytest.mark.parametrize("last", ["Total,13", "Total", ",13", "9,13\nNA,NA"])
def test_a_total_with_gaps_is_not_dropped_as_incomplete(saved, last):
    path = saved(f"a,y\n1,2\n3,4\n5,7\n{last}\n")
    assert "totals=drop" in refusal(f"{path}:incomplete=drop")
    assert rows(path, "totals=drop:incomplete=drop") == [[1, 2], [3, 4], [5, 7]]


@pytest.mark.parametrize(
    "text",
    [
        "a,y\n1,2\n2,4\n3,7\n6,9\n",
        "a,y\n1,total\n2,partial\n3,total\n",
        "a,y\n1,average\n2,good\n4,average\n",
    ],
)
def test_ordinary_rows_are_no_totals(saved, text):
    assert len(rows(saved(text))) == text.count("\n") - 1


FRAME = pd.DataFrame(np.random.default_rng(0).normal(0.2, size=(30, 4)).round(3), columns=list("abcy"))


@pytest.mark.parametrize(
    ("summary", "labelled", "footnote"),
    [
        (FRAME.agg(["sum"]).round(1), False, ""),
        (FRAME.agg(["sum", "mean"]).round(3), False, ""),
        (FRAME.agg(["mean", "std"]).round(3), False, ""),
        (FRAME.describe(), False, ""),
        (FRAME.describe().round(1), True, ""),
        (FRAME.agg(["mean", "std"]).round(), True, ""),
        (FRAME.agg(["sum"]).round().set_axis(["Total (30)"]), True, "Source: a survey,,,,\n"),
    ],
)
def test_statistics_below_a_table_are_questioned(saved, summary, labelled, footnote):
    path = saved(pd.concat([FRAME, summary]).to_csv(index=labelled, index_label="n") + footnote)
    others = "columns=a+b+c:incomplete=drop"
    assert "line 32: " in (message := refusal(f"{path}:{others}"))
    assert "totals=drop" in message
    assert rows(path, f"{others}:totals=drop") == FRAME.to_numpy().tolist()


def test_a_centre_point_and_a_name_are_no_statistics(saved):
    assert len(rows(saved("a,b,y\n0,0,1\n0,1,2\n1,0,3\n1,1,4\n0.5,0.5,2.5\n"))) == 5
    text = "n,a,y\nAmes,1,2\nMax,3,5\n"
    assert rows(saved(text), "ignore=n") == [[1, 2], [3, 5]]
    assert rows(saved(f"{text}Total,4,7\n"), "ignore=n:totals=drop") == [[1, 2], [3, 5]]


def test_quotation_marks_around_every_cell_make_no_row_names(saved):
    assert "column 1 has no heading" in refusal(saved('"a","y"\n"0.5","2","3"\n"1.5","4","5"\n'))
    assert rows(saved('"a","y"\n"7",2,3\n"4",4,5\n')) == [[2, 3], [4, 5]]


@pytest.mark.parametrize("row", ["#r,s,", "# r,s,NA", "#p,q,"])
def test_a_hash_row_with_no_target_is_questioned(saved, row):
    text = "c,d,y\nr,s,1\nb,t,2\n{}\nr,t,3\n"
    assert "line 4: starts with # like a comment" in refusal(f"{saved(text.format(row))}:{ONE_HOT}")
    assert len(rows(saved(text.format("#checked,,")), ONE_HOT)) == 3


def test_a_repeated_header_is_named(saved):
    assert "line 4: repeats the header of line 1" in refusal(saved("a,y\n1,2\n3,4\na,y\n5,7\n"))
    assert rows(saved("a,y\n1,2\n3,4\n#a,y\n5,7\n")) == [[1, 2], [3, 4], [5, 7]]


def test_a_table_that_begins_like_an_sdpa_file(saved):
    path = saved("2,?,oak,1.5,10\n2,?,elm,2.5,14\n1,?,ash,3.0,19\n3,7,oak,4.5,25\n1,9,elm,5.0,31\n")
    assert built(f"{path}:ignore=2+3").optimum.value == pytest.approx(5.2414023506, abs=1e-10)


def test_a_parameter_of_another_format_is_refused(saved):
    with pytest.raises(InputError, match=r"sheet= applies to workbooks, but .* is a CSV file"):
        samples(saved("1,2\n3,4\n"), "sheet=2")
    assert "totals must be drop or keep, not 'skip'" in refusal(f"{saved(CATEGORIES)}:totals=skip")
