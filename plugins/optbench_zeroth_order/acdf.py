"""Random directions with a p-norm mirror step.

E. Vorontsova, A. Gasnikov, E. Gorbunov and P. Dvurechensky, Accelerated gradient-free optimization methods
with a non-Euclidean proximal operator, Automation and Remote Control 80(8), 2019.
"""

import math
from collections.abc import Iterator
from typing import Literal

from optbench import Constants, Guarantee, Model, Oracle, Step, Vector, method
from optbench.kit.averaging import Average
from optbench.kit.internal.directions import random_directions
from optbench.kit.parameters import positive_L
from optbench_zeroth_order.coupling import coupled_steps
from optbench_zeroth_order.differences import Differences, value_error
from optbench_zeroth_order.sphere_moments import Exponent, Preset, is_proved, prox_structure


def _applies(c: Constants) -> bool:
    return is_proved(c.dimension, c.parameters["p"], c.parameters["preset"])


def _Theta_and_C(c: Constants) -> tuple[float, float]:
    """Θ is in the method's geometry, whatever the problem's is."""
    geometry, C = prox_structure(c.dimension, c.parameters["p"], c.parameters["preset"])
    return geometry.divergence(c.minimizer, c.start), C


def _acdf_bound(k: int, c: Constants) -> float:
    (Theta, C), n, L, delta = _Theta_and_C(c), c.dimension, c.L, value_error(c)
    drift = 10 if n**2 == C else 35 / 4  # the printed constant needs C ≥ (4/3)n²·E‖e‖_q²
    return (
        16 * Theta * L * C / k**2
        + drift * k * delta
        + 16 * math.sqrt(2 * Theta * n * L * delta) / k**2
        + 8 * n * k**2 * delta / C
    )


@method(
    needs=lambda p: ("value_pair" if p.at_once else "value", "L", "noise", "rng"),
    guarantee=Guarantee(
        _acdf_bound,
        assumes="convex",
        when=_applies,
        tolerates="bounded-value",
        in_expectation=True,
        statement="E f − f* ≤ 16ΘLC/k² + 35kδ/4 + 16√(2ΘnLδ)/k² + 8nk²δ/C (10kδ if C = n²)",
        source="Vorontsova et al. 2019, (7); derived for the other presets, C = n² and n < 8",
    ),
)
def acdf(
    oracle: Oracle, model: Model, *, p: Exponent = 1.0, preset: Preset = "paper", at_once: bool = False
) -> Iterator[Step]:
    """Couple a gradient step and a p-norm mirror step along a random direction, from two noisy values.

    This is Algorithm 1, with the difference step t = 2√(δ/L). Values need not decrease, and since the bound
    grows like k²δ, a long noisy run may get worse.

    Choose it in high dimension when the minimizer differs from the start in few coordinates.

    Args:
        oracle: Values, wrong by at most δ.
        model: L and δ.
        p: The norm of the mirror step; 1 stands for 1 + 1/(2 ln n).
        preset: The constant C. paper is formula (4), but n² for p = 2; formula is (4) for every p; notebook
            is half of (4), the doubled step of the authors' experiments; sharp is (4/3)n²(n·E|e₁|^q)^(2/q).
        at_once: Ask for both values in one call of `value_pair`, which shows an adversary the direction.
    """
    L, differences = positive_L(model.L), Differences(oracle, model)
    geometry, C = prox_structure(model.dimension, p, preset)
    for y in coupled_steps(
        differences.slope_at_once if at_once else differences.slope,
        random_directions(model),
        model.start,
        L=L,
        geometry=geometry,
        alpha=lambda k: (k + 2) / (4 * L * C),
    ):
        yield Step(y, rounding=differences.rounding)


def _acds_bound(k: int, c: Constants) -> float:
    Theta, C = _Theta_and_C(c)
    return 4 * Theta * c.L * C / (k + 1) ** 2


@method(
    needs=("directional_derivative", "L", "rng"),
    guarantee=Guarantee(
        _acds_bound,
        assumes="convex",
        when=_applies,
        in_expectation=True,
        statement="E f − f* ≤ 4ΘLC/(k + 1)²",
        source="derived from Vorontsova et al. 2019, Lemmas 1–2",
    ),
)
def acds(
    oracle: Oracle, model: Model, *, p: Exponent = 1.0, preset: Literal["paper", "formula", "sharp"] = "paper"
) -> Iterator[Vector]:
    """Take the steps of `acdf` with exact directional derivatives, which allow a mirror step twice as long.

    Choose it instead of `acdf` when forward-mode differentiation gives directional derivatives.

    Args:
        oracle: directional_derivative(x, e) = ⟨∇f(x), e⟩.
        model: L.
        p: The norm of the mirror step; 1 stands for 1 + 1/(2 ln n).
        preset: The constant C, as for `acdf`.
    """
    L = positive_L(model.L)
    geometry, C = prox_structure(model.dimension, p, preset)
    yield from coupled_steps(
        oracle.directional_derivative,
        random_directions(model),
        model.start,
        L=L,
        geometry=geometry,
        alpha=lambda k: (k + 2) / (2 * L * C),
    )


def _mirror_descent_bound(k: int, c: Constants) -> float:
    (Theta, C), n, L, delta = _Theta_and_C(c), c.dimension, c.L, value_error(c)
    floor = 4 if n**2 == C else 3  # as for `acdf`
    return (
        16 * Theta * L * C / (n * k)
        + 8 * math.sqrt(2 * n * Theta * L * delta) / k  # the paper prints δ outside the root
        + floor * n * delta
        + 8 * n**2 * k * delta / C
    )


@method(
    needs=("value", "L", "noise", "rng"),
    guarantee=Guarantee(
        _mirror_descent_bound,
        assumes="convex",
        when=_applies,
        tolerates="bounded-value",
        in_expectation=True,
        statement="E f(x̄) − f* ≤ 16ΘLC/(nk) + 8√(2nΘLδ)/k + 3nδ + 8n²kδ/C (4nδ if C = n²)",
        source="Vorontsova et al. 2019, (9); step derived",
    ),
)
def derivative_free_mirror_descent(
    oracle: Oracle, model: Model, *, p: Exponent = 1.0, preset: Preset = "paper"
) -> Iterator[Step]:
    """Take p-norm mirror steps along random directions, from two noisy values, and answer with the mean.

    The paper states no step. With α = n/(4LC), the argument of its appendix gives the constants of (9).

    Choose it as the baseline that shows what acceleration gains in `acdf`.

    Args:
        oracle: Values, wrong by at most δ.
        model: L and δ.
        p: The norm of the mirror step; 1 stands for 1 + 1/(2 ln n).
        preset: The constant C, as for `acdf`.
    """
    n, L, differences = model.dimension, positive_L(model.L), Differences(oracle, model)
    geometry, C = prox_structure(n, p, preset)
    alpha = n / (4 * L * C)
    x, theta, mean = model.start, geometry.to_dual(model.start), Average(model.start)
    for e in random_directions(model):
        mean.add(x)
        theta = theta - alpha * n * differences.slope(x, e) * e
        x = geometry.to_primal(theta)
        yield Step(mean.point, rounding=differences.rounding)
