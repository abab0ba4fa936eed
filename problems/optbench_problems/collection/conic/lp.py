"""A linear program, generated or from an MPS or LP file."""

from contextlib import suppress
from dataclasses import replace
from typing import Annotated

import numpy as np
from annotated_types import Ge, Le, Lt

from optbench import InputError, Problem, problem
from optbench.kit.parameters import Count, Seed
from optbench_problems.barrier_models.files import with_file_models
from optbench_problems.barrier_models.inequalities import linear_oracles
from optbench_problems.barrier_models.polytopes import with_linear_forms
from optbench_problems.cone_programs import lp_from_file, reference_optimum
from optbench_problems.cone_programs.files import Sense
from optbench_problems.datasets.loading import refuse_with_data
from optbench_problems.duality.programs import with_split_program
from optbench_problems.geometry import Polytope, constrain
from optbench_problems.numerics.size_limits import check_generated_size

_DRAWS = 50  # with m ≥ 2n each is bounded with probability at least 1/2 (Wendel 1962)


@problem
def lp(
    *,
    n: Annotated[int, Ge(1), Le(200)] | None = None,
    m: Count | None = None,
    cond: Annotated[float, Ge(1), Le(1e4)] | None = None,
    head_start: Annotated[float, Ge(0), Lt(1)] = 0.0,
    seed: Seed = 0,
    data: str | None = None,
    relax: bool = False,
    sense: Sense | None = None,
) -> Problem:
    """A linear program: minimize ⟨c, x⟩ subject to linear constraints.

    Generated, it is a Gaussian cost on the polytope ⟨aᵢ, x⟩ ≤ 1 with Gaussian aᵢ, from 0. It is then a black
    box on a set, a cone program, and a barrier model with ν = m. From a file it is a cone program, and a
    barrier model if it has an interior.

    Args:
        n: The number of variables; 10 by default.
        m: The number of inequalities, at least 2n; 4n by default.
        cond: Write the same program in variables that a linear map of this condition number has changed.
        head_start: Start at this share of the way from 0 to the optimal vertex.
        seed: Picks the instance.
        data: An MPS or CPLEX LP file.
        relax: Treat the file's integer variables as continuous.
        sense: Minimize or maximize the file's objective, whatever the file says.
    """
    if data is not None:
        refuse_with_data(n=n, m=m, cond=cond, head_start=head_start or None, seed=seed or None)
        return with_split_program(with_file_models(lp_from_file(data, relax=relax, sense=sense)))
    if relax or sense:
        raise InputError(f"{'relax' if relax else 'sense'}= applies only with data=")
    n = n or 10
    m = m or 4 * n
    if m < 2 * n:
        raise InputError(f"lp needs m ≥ 2n for its polytope to be bounded, not m={m} with n={n}")
    check_generated_size(m, n)
    rng = np.random.default_rng(seed)
    polytope, c = _bounded_polytope(m, n, rng), rng.standard_normal(n)
    if cond:
        T = np.linalg.qr(rng.standard_normal((n, n))).Q * np.geomspace(1, cond, n)
        T = T @ np.linalg.qr(rng.standard_normal((n, n))).Q
        polytope, c = Polytope(polytope.polytope().A @ T, np.ones(m)), c @ T
    constants, vertex = {"M": float(np.linalg.norm(c))}, polytope.lmo(c)
    start = head_start * vertex if head_start else np.zeros(n)
    free = Problem(start, linear_oracles(c), constants=constants, properties=("convex", "linear"))
    faces = polytope.polytope()
    built = with_split_program(with_linear_forms(constrain(free, polytope), c, faces.A, faces.b))
    return replace(built, minimizer=vertex, optimum=reference_optimum(built.structure["cone_program"]))


def _bounded_polytope(m: int, n: int, rng: np.random.Generator) -> Polytope:
    for _ in range(_DRAWS):
        with suppress(InputError):
            return Polytope(rng.standard_normal((m, n)), np.ones(m))
    raise InputError(f"none of {_DRAWS} polytopes with m={m} and n={n} was bounded: raise m")
