"""Seconds per iteration of `proximal-gradient`, `fista` and `frank-wolfe`, against copt.

Both sides take the same steps, 1/L or 2/(k + 2), from the same start on the same data, and the script ends
with an error unless they reach the same point. copt runs on its own classes of losses and terms.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from time import perf_counter
from typing import Any

from duel import duel, public_data

# isort: split
import copt
import numpy as np
from copt.constraint import L1Ball
from copt.loss import LogLoss, SquareLoss
from copt.penalty import L1Norm

import optbench
from optbench import Method, Model, Oracle, Problem, Vector
from optbench_accelerated.fista import fista
from optbench_conditional_gradient.frank_wolfe import frank_wolfe
from optbench_gradient.proximal import proximal_gradient
from optbench_problems import geometry
from optbench_problems.collection.learning.lasso import lasso
from optbench_problems.collection.learning.least_squares import least_squares
from optbench_problems.collection.learning.logistic import logistic
from optbench_problems.modifiers import composite_term

WEIGHT = 1e-3  # of the ℓ₁ term beside the logistic loss
AGREEMENT = 1e-9  # between the last points, relative to their length


@dataclass(frozen=True)
class Case:
    """A smooth function as each side states it, and ours with an ℓ₁ term of the given weight."""

    name: str
    loss: Any
    smooth: Problem
    penalized: Problem
    weight: float
    iterations: int

    @property
    def radius(self) -> float:
        """The radius of the ℓ₁ ball in which the function has the same minimizer as with the term."""
        assert self.penalized.minimizer is not None
        return float(abs(self.penalized.minimizer).sum())


def cases() -> Iterator[Case]:
    """Yield logistic regression and the lasso on a9a, and a small dense lasso."""
    a9a = str(public_data() / "libsvm" / "a9a")
    smooth = logistic(data=a9a)
    A, y, l2 = smooth.structure["logistic_regression"].build()
    penalized = composite_term(smooth, term="l1", term_weight=WEIGHT)
    yield Case("logistic on a9a", LogLoss(A, (y + 1) / 2, l2), smooth, penalized, WEIGHT, 100)
    for name, data, iterations in (("a9a", a9a, 200), ("diabetes", "diabetes", 1000)):
        penalized = lasso(data=data)
        A, b, l1 = penalized.structure["lasso_regression"]
        yield Case(f"lasso on {name}", SquareLoss(A, b), least_squares(data=data), penalized, l1, iterations)


def copt_run(case: Case, method: Method) -> Callable[[], Any]:
    """Return the call with which copt makes the case's number of iterations."""
    f, start, L, k = case.loss.f_grad, case.smooth.start, case.smooth.constants["L"], case.iterations
    if method is frank_wolfe:
        options = {"lmo": L1Ball(case.radius).lmo, "step": "sublinear", "lipschitz": L, "max_iter": k}
        return partial(copt.minimize_frank_wolfe, f, start, jac=True, tol=0, **options)
    options = {"prox": L1Norm(case.weight).prox, "step": lambda _: 1 / L, "accelerated": method is fista}
    # It makes max_iter + 1 iterations.
    return partial(copt.minimize_proximal_gradient, f, start, jac=True, tol=0, max_iter=k - 1, **options)


def last_point(problem: Problem, method: Method, iterations: int) -> Vector:
    """Return our method's point after the iterations."""
    steps = method(Oracle(problem.oracles), Model(problem.constants, start=problem.start))
    step = next(islice(steps, iterations - 1, None))
    return np.asarray(getattr(step, "point", step))


def compare(case: Case, method: Method) -> None:
    """Check that the two sides agree, and time them in turns."""
    what, k = f"{method.name}, {case.name}", case.iterations
    problem, run = case.penalized, copt_run(case, method)
    if method is frank_wolfe:
        problem = geometry.constrain(case.smooth, geometry.L1Ball(problem.start.shape, case.radius))
        problem = replace(problem, minimizer=case.penalized.minimizer)
    x, result = last_point(problem, method, k), run()
    distance = np.linalg.norm(result.x - x) / np.linalg.norm(x)
    if result.nit != k - 1 or not distance <= AGREEMENT:
        sys.exit(f"{what}: copt made {result.nit + 1} of {k} iterations, to a point {distance:.1e} from ours")

    def ours() -> float:
        row = optbench.compare(problem, method.name, tol=0, iterations=k, jobs=1).summary.iloc[0]
        if row.iterations != k:
            sys.exit(f"{what}: {row.reason}")
        return float(row.seconds) / k * 1e6

    def theirs() -> float:
        started = perf_counter()
        run()
        return (perf_counter() - started) / k * 1e6

    duel(what, ours, theirs, target=0.7, unit="µs", rounds=15)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "minimize_proximal_gradient did not reach")
    for each in cases():
        for stepper in (proximal_gradient, fista, frank_wolfe):
            compare(each, stepper)
