"""Wrappers of scikit-learn's solvers, which read the data and show no iterates.

Each makes one fit, with the loosest tolerance under which its own stopping test implies the host's target.
"""

import math
import warnings
from typing import Any, Literal

import numpy as np

from optbench import Model, Oracle, Skip, Step, method
from optbench.kit.parameters import Positive
from optbench_external.reporting import Report

_MOST_PASSES = 100_000
_DENSE_LIMIT = 5000  # the order of the Hessian that newton-cholesky forms
_RANDOM = ("sag", "saga")


@method(
    needs=lambda p: ("logistic_regression", "target", *(["rng"] if p.solver in _RANDOM else [])),
    packages="scikit-learn",
)
def sklearn_logistic(
    oracle: Oracle,
    model: Model,
    report: Report,
    *,
    solver: Literal["lbfgs", "newton-cg", "newton-cholesky", "liblinear", "sag", "saga"] = "lbfgs",
    tol: Positive | None = None,
) -> str:
    """A wrapper of scikit-learn's LogisticRegression.

    No guarantee: scikit-learn states none.

    Choose it to see how long the usual tool takes on the same data.

    Args:
        oracle: Unused.
        model: The samples, their signs and λ, and the target.
        report: Takes the fitted coefficients.
        solver: scikit-learn's.
        tol: scikit-learn's; by default one that follows from the target.
    """
    from sklearn.linear_model import LogisticRegression

    A, y, l2 = model.logistic_regression
    m, n = A.shape
    positives = int((y > 0).sum())
    if positives in (0, m):
        raise Skip("It needs samples of both classes.")
    if solver == "liblinear" and (not l2 or model.start.any()):
        raise Skip("The solver liblinear needs l2 above 0, and the start 0.")
    if solver == "newton-cholesky" and n > _DENSE_LIMIT:
        raise Skip(f"The solver newton-cholesky is limited to dimension {_DENSE_LIMIT:,}, and this is {n:,}.")
    # f − f* ≤ ‖∇f‖²/(2λ). With λ = 0 no gradient is small enough to prove anything.
    enough = math.sqrt(2 * l2 * model.target) if l2 else model.target
    if solver == "liblinear":  # it tests ‖∇f‖₂/‖∇f(0)‖₂ against tol times the share of the smaller class
        first = float(np.linalg.norm(A.T @ y)) / (2 * m)
        implied = enough / (first or 1.0) * m / min(positives, m - positives)
    else:  # they test ‖∇f‖∞, but sag and saga the relative change in a pass, which proves nothing
        implied = enough / math.sqrt(n)
    estimator = LogisticRegression(
        C=1 / (m * l2) if l2 else math.inf,
        solver=solver,
        tol=tol or implied,
        random_state=int(model.rng.integers(2**31)) if solver in _RANDOM else 0,
    )
    return _fit(estimator, A, y, model.start[None], report)


@method(needs=("lasso_regression", "target"), handles="composite", packages="scikit-learn")
def sklearn_lasso(oracle: Oracle, model: Model, report: Report, *, tol: Positive | None = None) -> str:
    """A wrapper of scikit-learn's Lasso, which is cyclic coordinate descent.

    No guarantee: scikit-learn states none.

    Choose it to see how long the usual tool takes on the same data.

    Args:
        oracle: Unused.
        model: A, b and λ, and the target.
        report: Takes the fitted coefficients.
        tol: scikit-learn's; by default the one at which its duality gap is at most the target.
    """
    from sklearn.linear_model import Lasso

    A, b, l1 = model.lasso_regression
    implied = model.target * len(b) / (float(b @ b) or 1.0)  # it ends at a duality gap of tol·‖b‖²/m
    return _fit(Lasso(alpha=l1, tol=tol or implied), A, b, model.start, report)


def _fit(estimator: Any, A: Any, targets: Any, start: Any, report: Report) -> str:
    from sklearn.exceptions import ConvergenceWarning

    estimator.set_params(fit_intercept=False, max_iter=_MOST_PASSES, warm_start=bool(start.any()))
    if start.any():
        estimator.coef_ = start.copy()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimator.fit(A, targets)
    report(Step(estimator.coef_.ravel(), solver_iterations=int(np.max(estimator.n_iter_))))
    gave_up = any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
    return f"The fit {'gave up before meeting' if gave_up else 'ended with'} its tol of {estimator.tol:.1e}."
