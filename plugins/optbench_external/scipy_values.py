"""Wrappers of the solvers of `scipy.optimize.minimize` that use only values."""

import sys
from typing import Any

from optbench import Model, Oracle, method
from optbench.kit.parameters import Positive
from optbench_external.reporting import Report
from optbench_external.scipy_calls import ENDLESS, Reporter, flat, minimize


def _run(name: str, oracle: Oracle, model: Model, report: Report, **options: Any) -> str:
    options |= {"maxiter": ENDLESS, "maxfev": ENDLESS}
    return minimize(name, model, Reporter(report, model), fun=flat(oracle.value, model), options=options)


@method(needs="value", max_dimension=2000)
def scipy_nelder_mead(oracle: Oracle, model: Model, report: Report, *, adaptive: bool = False) -> str:
    """A wrapper of SciPy's Nelder–Mead simplex search.

    No guarantee: it can converge to a point that is not stationary, even on a smooth convex function.

    Choose it as the most used rival that needs only values, in up to ten variables.

    Args:
        oracle: Values.
        model: The start.
        report: Takes the best vertex after each iteration.
        adaptive: Suit the coefficients to the dimension, which helps in more than a few variables.
    """
    return _run("Nelder-Mead", oracle, model, report, xatol=0, fatol=0, adaptive=adaptive)


@method(needs="value", max_dimension=2000)
def scipy_powell(oracle: Oracle, model: Model, report: Report) -> str:
    """A wrapper of SciPy's version of Powell's conjugate directions.

    An iteration is a line search along each of n directions. SciPy's `xtol` is left alone, since it sets the
    accuracy of those searches and stops nothing.

    No guarantee: its directions can become dependent.

    Choose it as a rival that needs only values, on a smooth function.
    """
    return _run("Powell", oracle, model, report, ftol=0)


@method(needs="value", max_dimension=200)
def scipy_cobyqa(oracle: Oracle, model: Model, report: Report, *, radius: Positive = 1.0) -> str:
    """A wrapper of SciPy's COBYQA, a trust-region method on interpolated quadratics, without constraints.

    No guarantee: SciPy states none.

    Choose it as the rival when values are so costly that milliseconds of algebra for each do not matter.

    Args:
        oracle: Values.
        model: The start.
        report: Takes the best point after each value.
        radius: The first radius, SciPy's `initial_tr_radius`: about a tenth of the distance to go.
    """
    last = radius * sys.float_info.epsilon
    return _run("COBYQA", oracle, model, report, initial_tr_radius=radius, final_tr_radius=last)
