import math

import pytest

from optbench import InputError
from optbench.tools.track.counts import UNSOLVED
from optbench.tools.track.regressions import Cell, compare_counts

OPTIONS = "--tol 1e-6 --exact"
MINE = Cell("a.Smooth", "gradient calls", "bowl:n=3", "mine", OPTIONS)
VALUES = Cell("a.Smooth", "value calls", "bowl:n=3", "mine", OPTIONS)
OTHER = Cell("a.Smooth", "gradient calls", "bowl:n=3", "other", OPTIONS)


def report_of(old, new):
    return compare_counts({MINE: old, OTHER: 5}, {MINE: new, OTHER: 5})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (77, 97, "is slower: gradient calls 77 -> 97 (+26.0%)"),
        (10_000, 10_101, "is slower: gradient calls 10,000 -> 10,101 (+1.0%)"),
        (0, 1, "is slower: gradient calls 0 -> 1"),
        (77, UNSOLVED, "stopped converging: gradient calls 77 -> unsolved"),
        (77, math.nan, "no longer runs: gradient calls 77 -> n/a"),
    ],
)
def test_a_regression_names_the_pair_both_counts_and_the_command(old, new, words):
    command = "bench compare bowl:n=3 -m mine --tol 1e-6 --exact"
    assert report_of(old, new).worse == [f"mine on bowl:n=3 {words}\n    {command}"]


@pytest.mark.parametrize(("old", "new"), [(100, 101), (10_000, 10_100), (77, 77), (100, 99), (0, 0)])
def test_one_percent_is_allowed(old, new):
    found = report_of(old, new)
    assert (found.compared, found.worse, found.better, found.notes) == (2, [], [], [])


def test_an_improvement_is_reported_and_hides_no_regression():
    found = compare_counts({MINE: 100, VALUES: 100}, {MINE: 50, VALUES: 102})
    assert found.better == ["mine on bowl:n=3 is faster: gradient calls 100 -> 50 (-50.0%)"]
    assert "value calls 100 -> 102" in found.worse[0]


def test_the_counts_of_a_pair_share_a_paragraph():
    (paragraph,) = compare_counts({MINE: 10, VALUES: 20}, {MINE: 20, VALUES: 40}).worse
    assert "gradient calls 10 -> 20 (+100.0%); value calls 20 -> 40 (+100.0%)" in paragraph


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        (math.nan, 77, "Solved only by the later commit: mine on bowl:n=3."),
        (UNSOLVED, 77, "Solved only by the later commit: mine on bowl:n=3."),
        (UNSOLVED, UNSOLVED, "Solved by neither commit: mine on bowl:n=3."),
        (math.nan, UNSOLVED, "Solved by neither commit: mine on bowl:n=3."),
        (math.nan, math.nan, "Run by neither commit: mine in a.Smooth."),
    ],
)
def test_what_cannot_be_compared_is_named(old, new, note):
    found = report_of(old, new)
    assert (found.compared, found.worse, found.notes) == (1, [], [note])


def test_a_method_that_never_converged_and_no_longer_runs_is_a_regression():
    assert "no longer runs: gradient calls unsolved -> n/a" in report_of(UNSOLVED, math.nan).worse[0]


def test_a_kind_of_call_that_nothing_makes_is_named():
    counts = {MINE: 7, VALUES: 0}
    assert compare_counts(counts, counts).notes == ["Always 0: value calls in a.Smooth."]


@pytest.mark.parametrize("counts", [{}, {MINE: math.nan}, {MINE: UNSOLVED}, {MINE: 0}])
def test_a_comparison_with_no_usable_count_is_an_error(counts):
    with pytest.raises(InputError, match="Nothing was compared"):
        compare_counts(counts, counts)
