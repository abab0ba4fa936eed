import csv
import io
import math

from command_line import strict_json
from optbench.reporting.formats import as_csv, as_json, as_latex, as_markdown
from optbench.reporting.tables import results_as
from scripted import bowl, renamed, runs_of, spender


def test_json_has_null_for_what_is_not_finite():
    assert strict_json(as_json([{"a": math.nan, "b": {"c": -math.inf}}])) == [{"a": None, "b": {"c": None}}]


def test_csv_keeps_every_digit_and_runs_no_formula():
    row = {"name": "=1+1", "calls": {"value": 2}, "gap": -0.1 - 0.2, "error": math.nan}
    (read,) = csv.DictReader(io.StringIO(as_csv(list(row), [row])))
    assert read == {"name": "'=1+1", "calls": '{"value": 2}', "gap": "-0.30000000000000004", "error": ""}


def test_special_characters_are_escaped_in_markdown_and_latex():
    rows = [{"name": r"a|b_c <i> 5% \x"}]
    assert as_markdown(["name"], rows).splitlines()[2] == r"| a\|b_c \<i\> 5% \\x |"
    assert r"a\textbar{}b\_c \textless{}i\textgreater{} 5\% \textbackslash{}x \\" in as_latex(["name"], rows)


def test_a_table_says_who_won_and_keeps_hostile_names_as_text():
    runs = runs_of({"=cmd|$": bowl()}, [spender("a", 2), spender("b", 2), spender("c", "diverge")])
    runs = renamed(runs, "a", "a_1&")
    first, second, third = results_as("latex", runs).splitlines()[4:7]
    assert first.startswith(r"=cmd\textbar{}\$ & a\_1\& & solved & 2 & 2 &")
    assert "cheapest (tied)" in first
    assert "cheapest (tied)" in second
    assert third.endswith(r"&  \\")
    assert results_as("csv", runs).splitlines()[1].startswith("'=cmd|$,a_1&,")
