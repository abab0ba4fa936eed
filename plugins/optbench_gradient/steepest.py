"""Steepest descent (Cauchy 1847; Gasnikov 2021, Remark 1.4)."""

from collections.abc import Generator
from functools import partial
from itertools import count

from optbench import Constants, Guarantee, Model, Oracle, Vector, method
from optbench.kit.line_search import exact_line_search
from optbench.kit.parameters import positive_L
from optbench.kit.rounding import rounding_slack
from optbench_gradient.sufficient_decrease import decrease_guarantees


def _omega(c: Constants) -> float:
    """Return ½ if the search is sure to match the step 1/L. Only convex problems have a constant mu."""
    return 0.5 if c.safeguard or hasattr(c, "mu") else 0.0


@method(
    needs=lambda p: ("value", "gradient", "L") if p.safeguard else ("value", "gradient"),
    guarantee=(
        Guarantee(
            lambda k, c: ((c.L - c.mu) / (c.L + c.mu)) ** (2 * k) * c.initial_gap,
            assumes="strongly-convex",
            statement="f − f* ≤ ((L − μ)/(L + μ))²ᵏΔ",
            source="de Klerk, Glineur and Taylor 2017",
        ),
        *decrease_guarantees(_omega),
    ),
    traits="span",
)
def steepest_descent(
    oracle: Oracle, model: Model, *, safeguard: bool = False
) -> Generator[Vector, None, str]:
    """Minimize f along the gradient, exactly.

    Choose it to see the most that one gradient direction can give, with every call of the search counted.

    Args:
        oracle: Gradients, with which the search finds the root of the slope, and a value to check it.
        model: L, for the safeguard.
        safeguard: Begin each search at the step 1/L. On a nonconvex f the search finds only a local minimum,
            so the guarantees need this there.
    """
    x, h = model.start, 1.0
    f, g = oracle.value(x), oracle.gradient(x)
    for k in count():
        direction = -g
        if safeguard:
            x = x + direction / positive_L(model.L)
            f, g = oracle.value(x), oracle.gradient(x)
        search = partial(exact_line_search, oracle.gradient, x, direction, start_gradient=g, guess=h)
        # The first guess knows nothing of the scale, so values keep that search in the nearest valley.
        found = search() if k else search(value=oracle.value)
        if not (value := oracle.value(found.point)) <= f + rounding_slack(f):  # it crossed a hill
            found = search(value=oracle.value)
            value = oracle.value(found.point)
        if found.step == 0 and not safeguard:
            break
        x, f, g, h = found.point, value, found.gradient, found.step or h
        yield x
    return "No step along the gradient lowers f."
