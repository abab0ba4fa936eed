"""The quadratic of Vorontsova, Gasnikov, Gorbunov and Dvurechensky 2019, §5."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from optbench import Problem, problem
from optbench.kit.parameters import Seed
from optbench_problems.numerics.size_limits import check_generated_size, hessian_notes
from optbench_problems.objectives.quadratic_form import Bowl


@problem
def acdf_quadratic(*, n: Annotated[int, Ge(2)] = 10, seed: Seed = 0) -> Problem:
    """A nearly singular quadratic whose minimizer differs from the start in two coordinates.

    It is ½⟨B(x − e₁), x − e₁⟩ with B = AᵀA/λmax(AᵀA), where the entries of A are uniform on [0, 1]. The paper
    says that it starts near 0, but only the start eₙ gives its figures. Values are exact: the paper's are
    those of noise=bounded-value at the level ε²/(2n ln n). It also offers directional derivatives.

    Args:
        n: The dimension.
        seed: Picks A.
    """
    check_generated_size(n, n)
    A = np.random.default_rng(seed).random((n, n))
    B = A.T @ A
    start, minimizer = np.zeros(n), np.zeros(n)
    start[-1] = minimizer[0] = 1.0
    f = Bowl(B / np.linalg.eigvalsh(B)[-1], minimizer)
    return Problem(
        start=start,
        oracles={**f.oracles(), "directional_derivative": lambda x, e: float(f.gradient(x) @ e)},
        constants={"L": 1.0},
        properties=("convex", "quadratic"),
        minimizer=minimizer,
        optimum=0.0,
        notes=hessian_notes(n),
    )
