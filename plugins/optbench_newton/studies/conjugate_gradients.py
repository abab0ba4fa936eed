"""What conjugate gradients do beyond their worst case (Gasnikov 2021, Remark 1.6)."""

import math
from collections.abc import Iterator

import numpy as np

from optbench import study
from optbench.kit.studies import (
    Axis,
    Claim,
    Sweep,
    Trial,
    about,
    above,
    at_most,
    below,
    near,
)

_REMARK = "Gasnikov 2021, Remark 1.6"


@study(source=_REMARK)
def cg_uniform_spectrum() -> Iterator[Claim]:
    """With a uniform spectrum and a random start, variants of conjugate gradients lower f − f* as N⁻⁶.

    That is false for the value. No method in the span of its gradients beats conjugate gradients, and their
    mean gap tends to LR²/((N + 1)(N + 2))². The rate N⁻⁶ is that of ‖∇f‖² under conjugate residuals.

    The dimension is 200,000, and slopes are against N + 3/2 for N from 10 to 40. At N = 40 the mean of five
    starts has a standard deviation of about 2%, and the tolerance on the formula is three times that.
    """
    problem = "uniform-spectrum-quadratic:n=200000:seed={seed}:record=gradient-norm"
    gradients, residuals = (
        Sweep(problem, f"conjugate-gradient:minimize={what}", tol=0, iterations=40, label=label)
        for what, label in (("value", "conjugate gradients"), ("residual", "conjugate residuals"))
    )
    shifted = gradients.curve("N + 3/2", lambda trial: trial["iteration"] + 1.5)
    gap = gradients.curve("gap").mean().within(10)
    yield Claim("exponent of f − f*", gap.against(shifted).slope(), about(-6, 0.3), instead=about(-4, 0.3))
    share = gap.map("gap / formula", lambda gap, N: gap * ((N + 1) * (N + 2)) ** 2)
    yield Claim("f − f* over LR²/((N + 1)(N + 2))²", share.everywhere(), near(1, 0.06))
    for runs, criterion in ((residuals, about(-6, 0.3)), (gradients, None)):
        squared = runs.curve("‖∇f‖²", lambda trial: trial["gradient_norm"] ** 2).mean().within(10)
        yield Claim(f"exponent of ‖∇f‖², {runs.label}", squared.against(shifted).slope(), criterion)


@study(source=f"{_REMARK}, Figure 6; the factor ½ derived")
def cg_versus_momentum() -> Iterator[Claim]:
    """Nonlinear conjugate gradients take far fewer steps than fixed-step momentum, which is not monotone.

    The problem is `logistic` with 100 random labels, solved to a gap of 10⁻⁸. Conjugate gradients search
    exactly and restart every n steps. A search makes a step costlier, so the costs are shown too: by them
    the order is reversed.
    """
    problem = "logistic:instance=random-labels:m=100:l2=1e-4:start=1:seed={seed}"
    momentum = Sweep(problem, "nesterov-momentum", atol=1e-8, iterations=2000)
    for rule in ("polak-ribiere", "fletcher-reeves"):
        method = f"nonlinear-conjugate-gradient:rule={rule}:search=exact:restart=true"
        runs = Sweep(problem, method, atol=1e-8, iterations=1000, label=rule)
        for column, criterion in (("iteration", below(0.5)), ("cost", None)):
            ratio = (runs.to_target(column) / momentum.to_target(column)).named(label=rule)
            yield Claim(f"{ratio.quantity}, {rule} / momentum", ratio.at(), criterion)
    uphill = momentum.each("steps that go uphill", lambda trial: int(np.sum(np.diff(trial["gap"]) > 0)))
    yield Claim("steps of momentum that go uphill", uphill.at(), above(0))


def _stopped_at(trial: Trial) -> float:
    """The last iteration, if the residual √(2f) is then at most 2δ."""
    is_small = trial.last("value") <= 2 * trial.parameters["delta_b"] ** 2
    return trial.last("iteration") if is_small else math.inf


@study(source=f"{_REMARK}, after Nemirovski")
def discrepancy_principle() -> Iterator[Claim]:
    """Stopped at a residual of twice the noise δ, conjugate gradients have ‖x − x†‖² = O(δ) in O(1/√δ) steps.

    x† is the true solution of `ill-posed-system`, which meets the source condition with σ = 1, and the method
    runs on the least-squares form (τ = 1). Nothing but the early stop regularizes it.
    """
    runs = Sweep(
        lambda inverse: f"ill-posed-system:delta={1 / inverse:g}:seed={{seed}}",
        lambda inverse: f"conjugate-gradient:delta-b={1 / inverse:g}",
        Axis("1/δ", (1e2, 1e3, 1e4, 1e5, 1e6)),
        tol=0,
        iterations=lambda inverse: round(inverse**0.5),
        label="conjugate-gradient",
    )
    distance = runs.last("recovery_error").named("‖x − x†‖")
    error = distance.map("‖x − x†‖²/δ", lambda distance, inverse: distance**2 * inverse)
    yield Claim("‖x − x†‖²/δ", error.everywhere())
    yield Claim("‖x − x†‖²/δ, largest / smallest", error.variation(), below(2))
    steps = runs.each("iterations to the stop", _stopped_at)
    yield Claim("exponent of 1/δ in the steps", steps.slope(), at_most(0.5))
