from dataclasses import replace

import numpy as np
import pytest

import optbench
from optbench import Guarantee, Optimum, Problem, method
from optbench.analysis.ranking import rank_methods, winners
from optbench.storage.estimates import with_lowest_estimates
from optbench.storage.loading import read_folders
from optbench.storage.run_file import read_run


def parabola(estimate, *, start=3.0, **fields):
    """x² from 3, with an estimate of its minimum 0."""
    oracles = {"value": lambda x: x @ x, "gradient": lambda x: 2 * x}
    return Problem(np.array([start]), oracles, optimum=Optimum(estimate, "estimated"), **fields)


def jumping(name, x, calls):
    @method(needs="gradient", name=name, guarantee=Guarantee(lambda k, c: 9.0))
    def jump(oracle, model):
        for _ in range(calls):
            oracle.gradient(model.start)
        yield np.array([x])

    return jump


HALFWAY, WHOLE_WAY = jumping("halfway", 1.0, 1), jumping("whole-way", 0.0, 5)


def compare(out, problem, methods):
    optbench.compare({"p": problem}, methods, out=out, report=False, jobs=1)


def stored(folder):
    return [read_run(path) for path in sorted(folder.glob("runs/*"))]


@pytest.mark.parametrize("folders", ["ab", "aa"])
def test_no_run_is_solved_against_an_estimate_that_another_has_beaten(folders, tmp_path):
    compare(tmp_path / folders[0], parabola(0.0), WHOLE_WAY)
    compare(tmp_path / folders[1], parabola(1.0), HALFWAY)
    assert {run.status for run in stored(tmp_path / folders[1])} == {"solved"}
    notices = []
    [ranking] = rank_methods(read_folders([tmp_path / name for name in folders], notices.append)).values()
    assert [(item.method, item.worst.status, item.error, item.guarantee) for item in ranking] == [
        ("whole-way", "solved", 0, "held"),
        ("halfway", "stopped", 1 / 9, "inconclusive"),
    ]
    assert {item.problem.optimum for item in ranking} == {0}
    assert [item.method for item, _ in winners(ranking, "cost")] == ["whole-way"]
    assert "beats an estimate of f* by 1," in " ".join(notices)


@pytest.mark.parametrize("optimum", [None, 0.0])
def test_a_value_counts_although_its_run_had_no_estimate(optimum, tmp_path):
    compare(tmp_path / "a", parabola(1.0), HALFWAY)
    compare(tmp_path / "b", parabola(0.0), WHOLE_WAY)
    [high], [low] = stored(tmp_path / "a"), stored(tmp_path / "b")
    kind = None if optimum is None else "exact"
    low = replace(
        low, problem=replace(low.problem, optimum=np.nan if kind is None else 0.0, optimum_kind=kind)
    )
    scored, unchanged = with_lowest_estimates([high, low], print)
    assert (scored.status, scored.problem.optimum, scored.score.gap) == ("stopped", 0, [9, 1])
    assert unchanged is low


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"violation": lambda x: max(x[0] - 2, 0)},
        {"violation": lambda x: max(0.5 - x[0], 0), "shape": "constraints"},
    ],
    ids=["free", "infeasible start", "constraints"],
)
def test_scoring_again_gives_the_errors_of_a_run_against_the_lower_estimate(fields, tmp_path):
    anywhere = replace(HALFWAY, handles=frozenset({"any"}))
    for folder, estimate in (("high", 1.0), ("low", 0.25)):
        compare(tmp_path / folder, parabola(estimate, **fields), anywhere)
    [high], [low] = stored(tmp_path / "high"), stored(tmp_path / "low")
    scored, _ = with_lowest_estimates([high, low], print)
    assert len(low.score.error) == 2
    assert (scored.problem, scored.score.error, scored.status) == (low.problem, low.score.error, low.status)


@pytest.mark.parametrize("other", [{"start": 4.0}, {"constants": {"L": 2}}, {"properties": "convex"}])
def test_another_problem_of_the_same_label_lowers_no_estimate(other, tmp_path):
    compare(tmp_path / "a", parabola(1.0), HALFWAY)
    compare(tmp_path / "b", parabola(0.0, **other), WHOLE_WAY)
    runs = read_folders([tmp_path / "a", tmp_path / "b"], print)
    assert [(run.problem.label, run.status) for run in runs] == [("p [a]", "solved"), ("p [b]", "solved")]


def test_problems_that_differ_only_in_the_hosts_minimizer_stay_apart(tmp_path):
    for folder, c in (("a", 1.0), ("b", 2.0)):
        oracles = {"value": lambda x, c=c: x @ x - 2 * c * x[0], "gradient": lambda x, c=c: 2 * (x - c)}
        compare(tmp_path / folder, Problem(np.zeros(1), oracles, properties="convex"), jumping(folder, c, 1))
    runs = read_folders([tmp_path / "a", tmp_path / "b"], print)
    assert [(run.problem.label, run.status) for run in runs] == [("p [a]", "solved"), ("p [b]", "solved")]
