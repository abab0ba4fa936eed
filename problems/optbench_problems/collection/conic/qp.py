"""A convex quadratic program, generated or from a QPS or LP file."""

import numpy as np

from optbench import InputError, Problem, problem
from optbench.kit.conic import ConeProgram, Cones
from optbench.kit.parameters import Count, Positive, Seed
from optbench_problems.cone_programs import cone_problem, qp_from_file
from optbench_problems.cone_programs.files import Sense
from optbench_problems.datasets.loading import refuse_with_data
from optbench_problems.duality.programs import with_split_program
from optbench_problems.formats.mps import QEntries
from optbench_problems.numerics.size_limits import check_generated_size


@problem
def qp(
    *,
    n: Count | None = None,
    m: Count | None = None,
    seed: Seed = 0,
    data: str | None = None,
    relax: bool = False,
    ridge: Positive | None = None,
    sense: Sense | None = None,
    q_entries: QEntries | None = None,
) -> Problem:
    """A convex quadratic program: minimize ½xᵀPx + qᵀx subject to linear constraints.

    Generated, it has Gaussian inequalities Ax ≤ b, a positive definite P and a planted solution, at which
    half of min(m, n) constraints, rounded up, are active. From a file, it may have equalities and bounds.

    Args:
        n: The number of variables; 20 by default.
        m: The number of inequalities; 2n by default.
        seed: Picks the instance.
        data: A QPS or CPLEX LP file.
        relax: Treat the file's integer variables as continuous.
        ridge: Add (ridge/2)‖x‖² to the file's objective, or subtract it from a maximum, to make it convex.
        sense: Minimize or maximize the file's objective, whatever the file says.
        q_entries: For a QPS file that lists other triangles of Q than its section should: mirrored adds each
            entry to its mirror image too, and literal takes the entries as they are listed.
    """
    if data is not None:
        refuse_with_data(n=n, m=m, seed=seed or None)
        read = qp_from_file(data, relax=relax, ridge=ridge or 0.0, sense=sense, q_entries=q_entries)
        return with_split_program(read)
    for name, given in {"relax": relax, "ridge": ridge, "sense": sense, "q-entries": q_entries}.items():
        if given:
            raise InputError(f"{name}= applies only with data=")
    n = n or 20
    return with_split_program(_planted(n, m or 2 * n, np.random.default_rng(seed)))


def _planted(n: int, m: int, rng: np.random.Generator) -> Problem:
    """Choose x, multipliers z and slacks s with sᵀz = 0, and then the q and b that make them optimal."""
    check_generated_size(max(m, n), n)
    G = rng.standard_normal((2 * n, n)) / np.sqrt(2 * n)
    P, A, x = G.T @ G, rng.standard_normal((m, n)) / np.sqrt(n), rng.standard_normal(n)
    active, sizes = np.arange(m) < min(m, n) / 2, rng.uniform(1, 2, m)
    z, s = sizes * active, sizes * ~active
    program = ConeProgram(-P @ x - A.T @ z, A, A @ x + s, Cones(nonnegative=m), P=P)
    return cone_problem(program, optimum=program.objective(x), minimizer=x)
