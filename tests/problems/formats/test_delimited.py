import pytest

from optbench import InputError
from optbench_problems.datasets.targets import with_signs
from optbench_problems.formats.delimited import FORMAT, read_delimited
from optbench_problems.formats.layout import Layout
from optbench_problems.numerics.matrices import dense

FORMS = {
    "commas": "a,b,c\n1.5,2000,3\n-4,5,6\n",
    "no-header": "1.5,2000,3\n-4,5,6",
    "tabs": "a\tb\tc\n1.5\t2000\t3\n-4\t5\t6\n",
    "aligned": "   a     b  c\n 1.5  2000  3\n  -4     5  6\n",
    "decimal-comma": "a;b;c\n1,5;2.000;3\n-4;5;6\n",
    "quoted-thousands": '"a","b, in kg","c"\n"1.5","2,000","3"\n"-4","5","6"\n',
    "title-and-blank-rows": "Survey of 2024\n\na,b,c\n1.5,2000,3\n,,\n-4,5,6\n\n",
    "title-that-is-a-year": "2024\na,b,c\n1.5,2000,3\n-4,5,6\n",
    "padded-title-with-a-number": "Survey;2024;\n;;\na;b;c\n1,5;2000;3\n-4;5;6\n",
    "trailing-separators": "a,b,c,\n1.5,2000,3,\n-4,5,6,\n",
    "savetxt": "# a b c\n1.5e+00 2e+03 3e+00\n-4e+00 5e+00 6e+00\n",
    "long-headings": f"{'a' * 10**5},{'b 1 ' * 10**4},c\n1.5,2000,3\n-4,5,6\n",
    "long-comment": "# 1 2 3\n" * 5000 + "1.5,2000,3\n-4,5,6\n",
    "r-write-table": '"a" "b" "c"\n"1" 1.5 2000 3\n"7" -4 5 6\n',
    "r-unquoted": "a\tb\tc\n1\t1.5\t2000\t3\n2\t-4\t5\t6\n",
    "r-named-rows": '"a" "b" "c"\n"a 5\\" disk" 1,5 2000 3\n"Fiat 128" -4 5 6\n',
    "comment-with-a-number": 'a,b,c\n1.5,2000,3\n# Dec 25, 2024\n# a 5" disk\n-4,5,6\n',
    "separator-line": "sep=;\na;b;c\n1.5;2000;3\n-4;5;6\n",
}


@pytest.fixture
def read(tmp_path):
    def read(text, **layout):
        (path := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return read_delimited(path, Layout(**layout))

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_samples(read, form):
    samples = read(FORMS[form])
    assert samples.features.tolist() == [[1.5, 2000], [-4, 5]]
    assert samples.targets.tolist() == [3, 6]


@pytest.mark.parametrize(
    ("header", "target", "column", "note"),
    [
        ("a,b,c", None, 3, "3 ('c'), the last; target= picks another"),
        ("Y,b,c", None, 1, "1 ('Y'), by its name; target= picks another"),
        ("a,target,c", None, 2, "2 ('target'), by its name; target= picks another"),
        ("a,label,c", None, 2, "2 ('label'), by its name; target= picks another"),
        ("y,b,c", "b", 2, "2 ('b')"),
        ("y,b,c", "3", 3, "3 ('c')"),
        ("", "1", 1, "1"),
    ],
)
def test_the_choice_of_target_is_always_noted(read, header, target, column, note):
    samples = read(f"{header}\n1,2,3\n", target=target)
    assert samples.targets.tolist() == [column]
    assert samples.features.tolist() == [[j for j in (1, 2, 3) if j != column]]
    assert f"the target is column {note}" in samples.notes


def test_features_can_be_listed_or_left_out(read):
    text = "id,a,b,c\nfirst,1,2,3\n"
    assert read(text, ignore="id").features.tolist() == [[1, 2]]
    assert read(text, columns="b+2").features.tolist() == [[2, 1]]
    assert read(text, columns="2-3").features.tolist() == [[1, 2]]


@pytest.mark.parametrize("name", ["id", "ID", "user_id", "PassengerId", "index", "Unnamed: 0"])
def test_an_identifier_is_refused_until_it_is_named(read, name):
    text = f"{name},acid,y\n17,2,3\n4,5,6\n"
    with pytest.raises(InputError, match=r"line 2: column 1 .* seems to identify the rows.*ignore=1"):
        read(text)
    assert read(text, ignore="1").features.tolist() == [[2], [5]]
    assert read(text, columns="1-2").features.tolist() == [[17, 2], [4, 5]]


def test_a_column_that_counts_the_rows_is_noted(read):
    samples = read("".join(f"{i},{i % 2},7\n" for i in range(1, 9)))
    assert "column 1 counts the rows; ignore=1 leaves it out" in samples.notes


def test_a_stated_separator_is_believed(read):
    assert read('sep=;\n1,5;"a,1,2,3"\n', decimal="comma", header=0).features.tolist() == [[1.5]]


def test_a_guessed_code_page_is_noted(tmp_path):
    (path := tmp_path / "table").write_bytes("цена,y\n1,2\n".encode("cp1251"))
    assert any("Windows-1252" in note for note in read_delimited(path, Layout()).notes)


def test_a_long_table_keeps_its_cells_and_the_numbers_of_its_lines(read):
    text = "a,y,\n" + "".join(f"{i},{-i}{',' * (i % 3 > 0)}\n# remark\n" for i in range(500))
    samples = read(text)
    assert samples.features.ravel().tolist() == (-samples.targets).tolist() == list(range(500))
    assert samples.lines.tolist() == list(range(2, 1002, 2))
    with pytest.raises(InputError, match="line 1002: expected 2 cells like most rows, not 1"):
        read(f"{text}7\n")


def test_text_labels_become_classes(read):
    samples = read("a,kind\n1,dog\n2,Cat\n3,dog\n")
    assert (samples.classes, samples.targets.tolist()) == (("Cat", "dog"), [1, 0, 1])


def test_dropped_rows_are_counted_and_the_rest_keep_their_lines(read):
    samples = read("a,y\n1,2\nNA,3\n4,\n5,6\n", incomplete="drop")
    assert (dense(samples.features).tolist(), samples.lines.tolist()) == ([[1], [5]], [2, 5])
    assert "incomplete rows dropped: 2" in samples.notes


def test_a_doubt_is_settled_by_the_parameter_that_the_message_names(read):
    assert read("a;y\n1.234;5\n", decimal="point").features.tolist() == [[1.234]]
    assert read("a;y\n1.234;5\n", decimal="comma").features.tolist() == [[1234]]
    assert read("0,1,2\n3,4,5\n", header=1).targets.tolist() == [5]
    assert read("0,1,2\n3,4,5\n", header=0).targets.tolist() == [2, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,y\n1,2\n3,4\n5\n", ", line 4: expected 2 cells like most rows, not 1"),
        ("a,y\n1,2\n3,4\n5,6,7\n", ", line 4: expected 2 cells like most rows, not 3"),
        ("a,y\n1,2\n\nabout 3,4\n", ", line 4: column 1 ('a') holds 'about 3', which is not a finite number"),
        ("a,y\n1,2\n1e999,4\n", ", line 3: column 1 ('a') holds '1e999', which is not a finite number"),
        (
            "a,y\n1,2\n#DIV/0!,4\n",
            ", line 3: column 1 ('a') has no value, but the error #DIV/0!; incomplete=drop",
        ),
        ("a,y\n1,2\n3,nan\n", ", line 3: column 2 ('y') has no value; incomplete=drop"),
        ("a,b,y\n1,,2\n3,,4\n", ", line 2: column 2 ('b') has no value in this or any row; ignore=2"),
        ('a,y\n1,2\n"3,4\n5,6\n', ", line 3: a quotation mark is not closed"),
        ("a;y\n1.234;5\n", ", line 2: column 1 ('a') holds '1.234', which is 1.234 with decimal=point"),
        ("a;y\n1,5;2\n2.5;3\n", ", line 3: column 1 ('a') holds '2.5', which is not a number with a decimal"),
        ("0,1,2\n3,4,5\n", ", line 1: 0, 1, 2, … could be the numbers of the columns"),
        ("400,410,kind\n1,2,a\n3,4,b\n", ", line 1: column 3 holds 'kind', which could be a heading"),
        ("a,y\nkg,m\n1,2\n", ", line 1: this line or line 2 could be the header"),
        (",a,y\n0,1.5,2\n", ", line 2: column 1 has no heading, so it may only number the rows"),
        ("y,label,a\n1,2,3\n", ": the target could be column 1 ('y') or 2 ('label')"),
        ("a,b,id\n1,2,3\n", ", line 2: column 3 ('id') seems to identify the rows"),
        ("a,y\n", ": has no row of numbers"),
    ],
)
def test_a_fault_or_a_doubt_is_reported_with_its_place(read, text, message):
    with pytest.raises(InputError) as caught:
        read(text)
    assert f"table.csv{message}" in str(caught.value)


def test_a_mistyped_column_gets_the_nearest_name(read):
    with pytest.raises(InputError, match="target=prize is no column; did you mean 'price'"):
        read("area,price\n1,2\n", target="prize")


def test_a_table_with_thousands_of_named_columns_is_recognized(tmp_path):
    header = ",".join(f"gene {j}" for j in range(8000))
    (path := tmp_path / "table").write_text(f"{header},y\n{'1.5,' * 8000}0\n{'2.5,' * 8000}1\n")
    assert FORMAT.recognize(path, {}) == "logistic"
    assert read_delimited(path, Layout()).features.shape == (2, 8000)


def test_the_target_decides_the_problem_of_a_bare_file(tmp_path):
    (path := tmp_path / "table").write_text("price,sold\n1.5,0\n2.5,1\n4,0\n")
    assert FORMAT.recognize(path, {}) == "logistic"
    assert FORMAT.recognize(path, {"target": "price"}) == "lasso"


@pytest.mark.parametrize("first", ["NA,NA,yes", ",,yes", "a,b,c\n?,?,yes"])
def test_a_first_sample_with_only_its_label_is_no_title_or_header(read, first):
    text = f"{first}\n1,2,no\n3,4,yes\n"
    with pytest.raises(
        InputError, match=r"line \d: column 1.* has no value, and likewise column 2.*; incomplete=drop"
    ):
        read(text)
    assert "incomplete rows dropped: 1" in read(text, incomplete="drop").notes


@pytest.mark.parametrize(("remarks", "line"), [("ok ok ok", 2), ("ok late lost", 4)])
def test_remarks_in_the_last_column_are_refused_with_the_way_to_leave_them_out(read, remarks, line):
    text = "a,price,remark\n" + "".join(f"{k}.5,{k}.25,{word}\n" for k, word in enumerate(remarks.split()))
    with pytest.raises(InputError, match=rf"line {line}: .*column 3 \('remark'\); target= .* ignore=3"):
        with_signs(read(text))
    assert read(text, ignore="3").targets.tolist() == [0.25, 1.25, 2.25]


@pytest.mark.parametrize("form", ["${}", "{} €", "-{}%"])
def test_amounts_with_a_unit_do_not_pass_for_classes(read, form):
    text = "a,price\n" + "".join(f"{k}.5,{form.format(k)}\n" for k in range(3))
    with pytest.raises(InputError, match=r"line 2: column 2 .* without their unit.* target=2"):
        read(text)
    assert len(read(text, target="2").classes) == 3


def test_a_row_of_words_at_the_end_is_no_header(read):
    with pytest.raises(InputError, match="line 1: column 2"):
        read("1,,3\n4,,6\nend,of,file\n")
