"""Least squares plus a term, as f(x) + g(x) with two proxes, and as g(x) + h(Kx)."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optbench import Problem, Vector
from optbench_problems.duality.programs import PRODUCT_COSTS
from optbench_problems.geometry.terms import Term
from optbench_problems.numerics.accuracy import EPSILON
from optbench_problems.numerics.matrices import HESSIAN_LIMIT, gram
from optbench_problems.objectives.squared_loss import SquaredLoss


def with_split_regression(problem: Problem, loss: SquaredLoss, term: Term) -> Problem:
    """Add what `admm` and `pdhg` need, for a term that is never negative.

    K is A/√m, so that h = ½‖· − b/√m‖² is 1-smooth. The multiplier of x = z is −∇f(x*).
    """
    root = math.sqrt(loss.m)
    b = loss.b / root
    oracles: dict[str, Callable[..., Vector]] = {
        "product": lambda x: loss.times(x) / root,
        "adjoint_product": lambda y: loss.transposed_times(y) / root,
        "primal_prox": term.prox,
        "dual_prox": lambda v, step: (v - step * b) / (1 + step),
    }
    structure = {"coupling": ((loss.m, loss.n), math.sqrt(problem.constants["L"]))}
    splitting = {"splitting": (_ProximalLoss(loss), term)} if min(loss.m, loss.n) <= HESSIAN_LIMIT else {}
    constants = {"outer_L": 1.0}
    if problem.minimizer is not None:
        constants["multiplier_norm"] = float(np.linalg.norm(loss.gradient(problem.minimizer)))
    return replace(
        problem,
        oracles={**problem.oracles, **oracles},
        structure={**problem.structure, **structure, **splitting},
        constants={**problem.constants, **constants},
        costs={**problem.costs, **PRODUCT_COSTS},
    )


class _ProximalLoss:
    """The loss with its prox, which factors the smaller Gram matrix once for each step."""

    def __init__(self, loss: SquaredLoss) -> None:
        self._loss, self.value = loss, loss.value
        self._factored: tuple[float, tuple[Vector, bool], Vector] | None = None

    def prox(self, v: Vector, step: float) -> Vector:
        from scipy.linalg import cho_factor, cho_solve

        loss, t = self._loss, step / self._loss.m
        is_tall = loss.m >= loss.n
        if self._factored is None or self._factored[0] != step:
            G = t * gram(loss.A if is_tall else loss.At)
            # Where the identity is lost beside G, its stand-in keeps the matrix definite.
            G[np.diag_indices_from(G)] += np.maximum(1, len(G) * EPSILON * G.diagonal())
            self._factored = step, cho_factor(G), t * (loss.At @ loss.b)
        _, factors, pull = self._factored
        if is_tall:
            return np.asarray(cho_solve(factors, v + pull, check_finite=False))
        return np.asarray(v - t * (loss.At @ cho_solve(factors, loss.A @ v - loss.b, check_finite=False)))
