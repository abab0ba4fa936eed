"""Verdicts on small programs with awkward scales, against their solution in rational arithmetic."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import optbench
from exact_programs import awkward_program, exact_minimum, fractions
from optbench.kit.conic import ConeProgram, Cones
from optbench_problems.cone_programs import cone_problem

TOL = 1e-6
METHODS = ["primal-dual-interior-point", "highs-simplex"]


def lacks_an_optimum_only_by_rounding(program, truth):
    A, b, q, zero = program.A.toarray(), program.b, program.q, program.cones.zero
    if truth == "infeasible":
        A, b = np.vstack([A, -A[:zero]]), np.append(b, -b[:zero])
        widened = b + 1e-12 * (abs(b) + abs(A).sum(axis=1))
        return exact_minimum(ConeProgram(0 * q, A, widened, Cones(0, b.size))) == 0
    rows = np.vstack([program.P.toarray(), A, np.diag(q), -np.diag(q)])
    right = np.append(np.zeros(q.size + b.size), np.ones(2 * q.size))
    return (
        exact_minimum(ConeProgram(q, rows, right, Cones(q.size + zero, right.size - q.size - zero))) > -1e-12
    )


def has_rows_parallel_to_rounding(program):
    rows = [row / abs(row).max() for row in program.A.toarray() if np.count_nonzero(row) > 1]
    return any((u + v).any() and np.allclose(u, -v, rtol=5e-15, atol=0) for u, v in combinations(rows, 2))


def intended_minimum(program, optimum):
    """An estimate up to rounding may be that of decimals which computed entries narrowly miss."""
    if optimum and optimum.kind == "estimated" and not isinstance(optimum.value, str):
        shortened = np.vectorize(lambda a: float(f"{a:.15g}"))
        value = exact_minimum(replace(program, A=shortened(program.A.toarray()), b=shortened(program.b)))
        if not isinstance(value, str) and abs(Fraction(optimum.value) - value) <= optimum.accuracy:
            return value
    return exact_minimum(program)


def check_reference(program, optimum, truth):
    if optimum is None:
        return
    if isinstance(optimum.value, str):
        assert optimum.value == truth or (
            optimum.kind == "estimated" and has_rows_parallel_to_rounding(program)
        )
    elif isinstance(truth, str):
        assert optimum.kind == "estimated"
        assert lacks_an_optimum_only_by_rounding(program, truth)
    else:
        assert abs(Fraction(optimum.value) - truth) <= optimum.accuracy


def check_solution(program, optimum, truth, x):
    """The point meets each row to the tolerance, but for rounding, and has the true value."""
    A, b, x = fractions(program.A.toarray()), fractions(program.b), fractions(x)
    missed = A @ x - b
    missed[: program.cones.zero] = abs(missed[: program.cones.zero])
    assert (missed <= (1 + abs(b)) * TOL + abs(A) @ abs(x) * 2e-15).all()
    if not isinstance(truth, str):  # otherwise `check_reference` has shown that only rounding is to blame
        value = x @ (fractions(program.P.toarray()) @ x / 2 + fractions(program.q))
        assert abs(value - truth) <= TOL * (1 + abs(truth)) + optimum.accuracy


def check_runs(program, problem, truth):
    """Return the number of runs that reached a verdict."""
    entries = {f"x{j}": lambda x, j=j: x[j] for j in range(program.q.size)}
    results = optbench.compare(replace(problem, measures=entries), METHODS, tol=TOL, jobs=1, iterations=200)
    verdicts = results.summary[results.summary.status.isin(["solved", "infeasible", "unbounded"])]
    for run in verdicts.itertuples():
        if run.status == "solved":
            last = results.traces[results.traces.method == run.method].iloc[-1]
            check_solution(program, problem.optimum, truth, last[list(entries)].to_numpy(dtype=float))
        else:
            assert run.status == truth
    return len(verdicts)


@pytest.mark.parametrize(
    "seeds",
    [
        pytest.param([*range(4), 12], id="quick"),
        pytest.param([*range(4, 52), 514], id="slow", marks=pytest.mark.slow),
        pytest.param(range(1000), id="first", marks=[pytest.mark.slow, pytest.mark.exhaustive]),
        pytest.param(range(1000, 2000), id="second", marks=[pytest.mark.slow, pytest.mark.exhaustive]),
    ],
)
def test_no_verdict_is_wrong_and_most_programs_get_one(seeds):
    certified, verdicts, wrong = 0, 0, []
    for seed in seeds:
        program = awkward_program(seed)
        problem = cone_problem(program)
        truth = intended_minimum(program, problem.optimum)
        try:
            check_reference(program, problem.optimum, truth)
            verdicts += check_runs(program, problem, truth)
        except AssertionError as error:
            wrong.append((seed, truth, problem.optimum, error))
        certified += problem.optimum is not None and problem.optimum.kind == "certified"
    print(f"{certified} of {len(seeds)} certified; {verdicts} runs with a verdict")
    assert not wrong
    assert certified >= 0.9 * len(seeds)
    assert verdicts >= len(seeds)
