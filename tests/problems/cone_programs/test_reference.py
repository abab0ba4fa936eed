import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from optbench.kit.conic import ConeProgram, Cones
from optbench_problems import cone_programs
from optbench_problems.cone_programs import cone_problem, duality, reference, reference_optimum, solvers
from optbench_problems.optima import cache
from planted_cones import KINDS, planted, published
from public_data import data_file, optima

AT_LEAST_ONE = ConeProgram([1], [[-1]], [-1], Cones(nonnegative=1))
EMPTY_WITH_A_RAY = ConeProgram([0, -1], [[1, 0], [-1, 0]], [1, -2], Cones(nonnegative=2))


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_planted_optimum_lies_within_the_stated_accuracy(kind, quadratic):
    program, value = planted(KINDS[kind], quadratic=quadratic)
    optimum = reference_optimum(program)
    assert abs(optimum.value - value) <= optimum.accuracy <= 1e-7 * (1 + abs(value))


@pytest.mark.parametrize("row", optima("lp", "qp", "sdp"))
def test_public_optima(row):
    optimum = getattr(cone_programs, f"{row['problem']}_from_file")(data_file(row["file"])).optimum
    assert optimum.kind == ("estimated" if "ill-posed" in row["note"] else "certified")
    if row["optimum"] in ("infeasible", "unbounded"):
        assert optimum.value == row["optimum"]
    else:
        value, digit = published(row)
        assert optimum.value == pytest.approx(
            value, abs=min(digit, 1) if value else 1e-12, rel=3e-7 * ("off by" in row["note"])
        )


def answering(monkeypatch, *answers):
    stand_ins = [lambda program, seconds, answer=answer: [map(np.float64, answer)] for answer in answers]
    monkeypatch.setattr(reference, "solvers_for", lambda program: stand_ins)


@pytest.mark.parametrize("answer", [([2], [1]), ([np.nan], [1])])
def test_a_wrong_answer_is_not_believed(monkeypatch, answer):
    answering(monkeypatch, answer)
    assert reference_optimum(AT_LEAST_ONE) is None
    answering(monkeypatch, answer, ([1], [1]))
    assert reference_optimum(AT_LEAST_ONE).value == 1


@pytest.mark.parametrize("answer", [([0], [1]), ([1], [0]), ([1 - 1e-5], [1])])
def test_an_answer_that_misses_its_constraints_is_repaired(monkeypatch, answer):
    answering(monkeypatch, answer)
    optimum = reference_optimum(AT_LEAST_ONE)
    assert (optimum.value, optimum.kind) == (1, "certified")


def test_a_coarse_answer_is_an_estimate_whose_accuracy_covers_its_error(monkeypatch):
    answering(monkeypatch, ([1 + 1e-5], [1]))
    optimum = reference_optimum(AT_LEAST_ONE)
    assert (optimum.kind, optimum.accuracy >= 1e-5) == ("estimated", True)


def test_a_violated_row_counts_without_a_multiplier_and_beside_a_huge_limit(monkeypatch):
    program = ConeProgram([1], [[-1], [-1], [1]], [-1, -1.0001, 1e15], Cones(nonnegative=3))
    answering(monkeypatch, ([1], [1, 0, 0]))
    optimum = reference_optimum(program)
    assert (optimum.kind, optimum.accuracy >= 9e-5) == ("estimated", True)


def test_a_feasible_point_of_a_later_solver_withdraws_an_estimate(monkeypatch):
    # Minimize −x₂ subject to 1e-12·x₂ ≤ x₁ ≤ 1 and x ≥ 0, with a cost so small that 0 looks optimal.
    program = ConeProgram([0, -1e-12], [[-1, 1e-12], [1, 0], [-1, 0], [0, -1]], [0, 1, 0, 0], Cones(0, 4))
    estimate = duality.estimated_optimum
    monkeypatch.setattr(duality, "lower_bound", lambda *arguments, **options: None)
    answering(monkeypatch, ([0, 0], [0, 0, 0, 0]))
    assert reference_optimum(program).value == 0
    answering(monkeypatch, ([0, 0], [0, 0, 0, 0]), ([1, 5e11], [0, 0, 0, 0]))
    monkeypatch.setattr(
        reference, "estimated_optimum", lambda p, x, z: None if x.any() else estimate(p, x, z)
    )
    assert reference_optimum(program) is None


def test_a_ray_does_not_make_an_infeasible_program_unbounded():
    problem = cone_problem(EMPTY_WITH_A_RAY)
    assert problem.optimum.value == "infeasible"
    assert EMPTY_WITH_A_RAY.is_descent_ray(np.array([0.0, 1]))
    assert not problem.certificates["unbounded"]([0, 1])


def test_witnesses_are_found_by_programs_of_their_own():
    highs = solvers.solvers_for(EMPTY_WITH_A_RAY)[0]
    [(_, z)] = solvers._least_violation(highs, EMPTY_WITH_A_RAY, 10)
    [(x, _)] = solvers._descent_ray(highs, EMPTY_WITH_A_RAY, 10)
    assert (z.tolist(), x.tolist()) == ([0.5, 0.5], [0, 1])


def test_a_slow_optimum_is_kept_by_content_and_a_damaged_one_is_recomputed(monkeypatch, tmp_path):
    monkeypatch.setenv("OPTBENCH_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_SLOW", 0)
    first = reference_optimum(AT_LEAST_ONE)
    answering(monkeypatch)
    assert reference_optimum(replace(AT_LEAST_ONE)) == first
    assert reference_optimum(replace(AT_LEAST_ONE, constant=1)) is None
    [path] = tmp_path.rglob("*.json")
    path.write_text("{")
    assert reference_optimum(AT_LEAST_ONE) is None


@pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="threads are counted through /proc")
def test_no_solver_leaves_a_thread_behind():
    script = """
import os
from optbench.kit.conic import ConeProgram, Cones
from optbench_problems.cone_programs.solvers import solvers_for
for cones in Cones(0, 4), Cones(0, 0, (), (2,)):
    program = ConeProgram([1], [[-1], [0], [0], [-1]], [0, 1, 1, 0], cones)
    for solve in solvers_for(program):
        next(solve(program, 10))
print(len(os.listdir("/proc/self/task")))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1\n"
