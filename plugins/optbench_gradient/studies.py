"""The claims that Gasnikov 2021 makes of methods without momentum."""

import math
from collections.abc import Iterator

import numpy as np

from optbench import study
from optbench.kit.studies import Axis, Claim, Sweep, Trial, about, above, at_most, below, between

_EPSILON = 0.01
_NONZEROS, _LARGEST_ENTRY = 3, 2
"""The s and M of the matrix tridiag(−1, 2, −1)."""


@study(source="Gasnikov 2021, §1")
def skokov_stall() -> Iterator[Claim]:
    """On the Nesterov–Skokov function of 16 variables, the gradient falls to 10⁻⁹ at a gap of 0.98.

    That is said of steepest descent, and conjugate gradients and L-BFGS behave alike. The figures are those
    of the point with the least gradient in 100 steps. With 4 variables and 1000 steps, the last two methods
    find the minimizer.
    """
    n = Axis("n", (4, 8, 12, 16))
    for method in ("steepest-descent", "nonlinear-conjugate-gradient", "l-bfgs"):
        sweep = Sweep(
            "nesterov-skokov:n={}:record=gradient-norm",
            method,
            n,
            tol=1e-10,
            iterations=lambda n: 1000 if n == 4 else 100,
        )
        gradient = sweep.each("least ‖∇f‖", lambda trial: trial["gradient_norm"].min())
        gap = sweep.each("gap there", lambda trial: trial["gap"][trial["gradient_norm"].argmin()])
        yield Claim(f"least ‖∇f‖, {method}", gradient.at(16), at_most(2e-8))
        yield Claim("the gap there", gap.at(16), between(0.975, 0.99))


@study(
    name="l1-versus-l2-geometry", source="Gasnikov 2021, §2 and Exercise 1.6", reduced="n = 10⁶ is not run."
)
def l1_versus_l2_geometry(*, full: bool) -> Iterator[Claim]:
    """On a large simplex the 1-norm gains up to a factor n/ln n, and sparse steps can beat acceleration.

    The 1-norm's L is between 1/n of the Euclidean one and all of it, and the entropy costs only Θ = ln n. So
    on ½‖B(x − e₁)‖², with B Gaussian of 5 rows, the bound of the entropic gradient method becomes the smaller
    as n grows. The source compares only the bounds; the gaps after 200 steps are shown.

    The second part solves ½⟨Ax, x⟩ with A = tridiag(−1, 2, −1) to ε = 0.01. Operations are computed, not
    timed: n + N·s·log₂ n for the N steps that Frank–Wolfe took, as if it kept the gradient in a heap, against
    sn for each of the √(4M·ln n/ε) steps in the theorem of the entropic accelerated method. That method is
    not run, because its start, the centre, has f ≤ sM/(2n) for any such A and is already within ε at these
    sizes.
    """
    yield from _bounds_in_both_norms()
    sizes = (10**3, 10**4, 10**5, 10**6) if full else (10**3, 10**4, 10**5)
    yield from _sparse_operations(Axis("variables", sizes))


def _bounds_in_both_norms() -> Iterator[Claim]:
    problem, n, N = "simplex-least-squares:m=5:n={}:seed={seed}", Axis("n", (50, 400, 3200)), 200
    euclidean, entropic = (
        Sweep(problem, method, n, tol=0, iterations=N)
        for method in ("projected-gradient", "bregman-gradient")
    )

    def power_of_n(trial: Trial) -> float:
        L_1 = trial.bound()[-1] * N / math.log(trial.constants["dimension"])  # the bound is LΘ/N
        return math.log(trial.constants["L"] / L_1, trial.constants["dimension"])

    power = entropic.each("p in L(ℓ₂) = nᵖ·L(ℓ₁)", power_of_n)
    yield Claim("p in L(ℓ₂) = nᵖ·L(ℓ₁)", power.every_run(), between(0, 1))
    bounds = [sweep.each("bound", lambda trial: trial.bound()[-1]) for sweep in (euclidean, entropic)]
    gain = bounds[0] / bounds[1]
    yield Claim("Euclidean bound / entropic bound, n = 50", gain.at(50))
    yield Claim("the same, n = 3200", gain.at(3200), above(1))
    yield Claim("its least growth with n", gain.reduce(lambda _, y: np.min(y[1:] / y[:-1])), above(1))
    for sweep in (euclidean, entropic):
        tightness = sweep.each("largest gap / bound", lambda trial: np.nanmax(trial["gap"] / trial.bound()))
        yield Claim(f"largest gap / bound, {sweep.method}", tightness.every_run(), at_most(1))
        yield Claim("its last gap, n = 3200", sweep.last("gap").at(3200))


def _sparse_operations(n: Axis) -> Iterator[Claim]:
    s, M = _NONZEROS, _LARGEST_ENTRY
    promised = math.ceil(8 * M / _EPSILON)  # 2LD²/ε in the 1-norm
    sweep = Sweep(
        "sparse-simplex-quadratic:matrix=chain:n={}", "frank-wolfe", n, atol=_EPSILON, iterations=promised
    )
    steps = sweep.to_target()
    yield Claim("steps of Frank–Wolfe, against 8M/ε", steps.everywhere(), at_most(promised))
    yield Claim("exponent of n in those steps", steps.slope(), about(0, 0.1))
    sparse = steps.map("operations", lambda N, n: n + N * s * np.log2(n))
    dense = n.series(
        "operations",
        lambda n: s * n * math.sqrt(4 * M * math.log(n) / _EPSILON),
        "entropic accelerated, by its theorem",
    )
    yield Claim("operations, Frank–Wolfe / entropic accelerated", (sparse / dense).everywhere(), below(1))
