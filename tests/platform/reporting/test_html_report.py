import html
import re

import pytest

from optbench import Guarantee, Optimum
from optbench.reporting.html_report import report_page
from scripted import bowl, charts_of, clairvoyant, gambler, markup_of, runs_of, spender
from toys import descent


def text_of(page, section):
    markup = re.search(rf'<section id="{section}".*?</section>', markup_of(page), re.DOTALL)[0]
    return " ".join(html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", " ", markup)).split())


@pytest.mark.parametrize("size", [1, 1e-30])
def test_the_page_holds_the_true_curve_at_any_scale(size):
    problem = bowl(optimum=0.0)
    problem = type(problem)(size * problem.start, problem.oracles, constants={"L": 2.0}, optimum=0.0)
    (chart,) = charts_of(report_page(runs_of(problem, descent(), iterations=2)))
    (curve,) = chart["curves"]
    assert chart["columns"][curve["axes"]["cost"]].tolist() == [0, 1, 2]
    assert chart["columns"][curve["measures"]["error"]].tolist() == [1, 1 / 4, 1 / 16]
    assert chart["columns"][curve["measures"]["gap"]][1] == pytest.approx(size**2 / 8, rel=1e-6, abs=0)


def test_the_report_opens_with_the_winner_its_ties_and_what_went_wrong():
    methods = [
        spender("wild", "diverge"),
        spender("broken", "fail"),
        spender("unfit", "skip"),
        gambler("best", 3, 5, 4),
        spender("level", 5),
        descent(guarantee=Guarantee(lambda k, c: 1e-9, statement="a false bound")),
        clairvoyant,
    ]
    page = report_page(runs_of({"p": bowl()}, methods, seeds=3), ["A notice."])
    answer = text_of(page, "answer")
    assert "p best 4 [3, 5] tied with level; cost unknown for clairvoyant" in answer
    assert "descent on p . Violated: a false bound" in answer
    assert re.search(r"broken on p \. Failed: .*on purpose", answer)
    assert "A notice." in answer
    assert "4 of 6" in answer
    assert "wild" not in answer
    assert "unfit It is not for this one. p" in text_of(page, "skipped")


def test_where_none_solved_the_problem_there_is_no_winner():
    page = report_page(runs_of({"p": bowl()}, [spender("wild", "diverge"), spender("slow", "stall")]))
    assert (
        text_of(page, "answer").count("no method solved the problem; the least error is 2.5e-03, by slow")
        == 2
    )


def test_a_winner_from_a_grid_is_labelled_as_tuned():
    page = report_page(runs_of({"p": bowl()}, "gradient-descent:step=1,1.5"))
    assert "p gradient-descent:step=1.5 5 tuned" in text_of(page, "answer")


def test_a_method_that_missed_a_problem_is_shown_as_such_across_problems():
    page = report_page(runs_of([bowl(1), bowl(2)], [spender("all", 6, 6), spender("some", 2, "skip")]))
    assert "all 1 2 0 0 6 some 1 1 0 1 –" in text_of(page, "across")
    assert [line["label"] for line in charts_of(page)[2]["lines"]] == ["all", "some (run on 1 of 2)"]


@pytest.mark.parametrize("optimum", [0.5, Optimum("unbounded"), Optimum(float("nan"))])
def test_problems_with_nothing_to_draw_still_have_a_page(optimum):
    problems = {name: bowl(optimum=optimum) for name in "pq"}
    page = report_page(runs_of(problems, [spender("a", 2), spender("b", "skip")]))
    assert "2 problems, 2 methods, 4 runs" in " ".join(markup_of(page).split())


def test_an_interrupt_before_any_run_still_has_a_page():
    assert "0 problems" in report_page([])
