"""What it costs to see a gradient only through samples (Gasnikov 2021, Remark 5.2 and Appendix)."""

import math
from collections.abc import Iterator
from dataclasses import replace

from optbench import study
from optbench.kit.studies import Axis, Claim, Sweep, about, above, at_most, below


@study(source="Gasnikov 2021, Remark 5.2", reduced="n = 10,000 is not run.")
def randomized_vs_fast_on_simplex(*, full: bool) -> Iterator[Claim]:
    """For a dense quadratic on the simplex, sampled columns beat the fast gradient method at a coarse ε only.

    For entries of at most 1 they need ln n/ε² columns, and it needs n√(ln n/ε), a gradient being n columns.
    These estimates cross at ε = (√(ln n)/n)^⅔, and each n is run from ε = 0.1 down to a third of that. Both
    methods use the entropy, sampling takes its theorem's step h = ε, and a run ends when its gap is ε.
    """
    for n in (100, 1000, 10_000) if full else (100, 1000):
        finest = (math.sqrt(math.log(n)) / n) ** (2 / 3) / 3
        epsilon = Axis("ε", [float(f"{e:.2g}") for e in (0.1, math.sqrt(0.1 * finest), finest)])
        sampled, fast = (
            Sweep(
                f"minimum-norm-point:n={n}",
                method,
                epsilon,
                atol=lambda e: e,
                budget=lambda e: 30 / math.sqrt(e),
                exact=False,
                seeds=3 if n == 100 else 1,
                label=f"{label}, n = {n}",
            )
            .to_target("cost")
            .named("columns / n")
            for label, method in (
                ("sampling", "randomized-simplex-mirror-descent:step={}"),
                ("fast gradient", "similar-triangles"),
            )
        )
        ratio = (sampled / fast).named("columns, sampling / fast gradient", label=f"n = {n}")
        for e, criterion in ((0.1, below(1)), (epsilon.values[-1], above(1))):
            yield Claim(f"columns, sampling / fast gradient, n = {n}, ε = {e}", ratio.at(e), criterion)


@study(source="Gasnikov 2021, Appendix, Table 2", reduced="SGD has 10 seeds, not 50.")
def stochastic_complexity_table(*, full: bool) -> Iterator[Claim]:
    """Noisy gradients need 1/ε² calls, or 1/ε if f is strongly convex, and batches cut the rounds to 1/√ε.

    Averaged SGD runs with n = 20 and the variance D = 1, on ‖x − x*‖₁/√n with the step R/(M√N), and on
    ½‖x − x*‖² with the steps 2/(k + 2). The accelerated method with batches runs with D = 0.01 on a quadratic
    whose spectrum fills six decades, so that its error without noise falls like 1/k² and no faster. Its bound
    leaves half of ε to the noise, which allows √2 times the rounds.
    """
    noise, R, M = "noise=gaussian-gradient:noise-level", 0.5, math.sqrt(2)  # M² = E‖g‖² includes D
    sgd = "sgd:samples=noisy-gradients"
    convex = Sweep(
        f"zo-l1-distance:n=20:{noise}=1",
        lambda N: f"{sgd}:rule=nonsmooth:step={R / (M * math.sqrt(N)):.6g}",
        Axis("N", (100, 1000, 10000)),
        tol=0,
        iterations=lambda N: N,
        exact=False,
        seeds=50 if full else 10,
        label="convex",
    )
    bowl = f"quadratic:n=20:cond=1:set=l2-ball:set-size=2:{noise}=1"
    strongly = replace(convex, problem=bowl, method=f"{sgd}:rule=strongly-convex", label="strongly convex")
    for runs, power in ((convex, -0.5), (strongly, -1)):
        error = runs.last("gap").mean()
        yield Claim(f"SGD, {runs.label}: exponent of N in the error", error.slope(), about(power, 0.1))

    batched, noiseless = (
        Sweep(
            f"quadratic:n=50:cond=1e6:{noise}={sigma}",
            "minibatch-accelerated:samples=noisy-gradients",
            Axis("ε", (3e-3, 1e-3, 3e-4, 1e-4)),
            atol=lambda e: e,
            iterations=lambda e: round(2 / math.sqrt(e)),
            seeds=3,
            label=label,
        )
        for label, sigma in (("batches", 0.1), ("exact gradients", 0))
    )
    rounds, samples = batched.to_target().named("rounds"), batched.to_target("cost").named("samples")
    yield Claim("batches: exponent of ε in the rounds", rounds.slope(), about(-0.5, 0.1))
    yield Claim("batches: exponent of ε in the samples", samples.slope(), about(-2, 0.1))
    ratio = rounds / noiseless.to_target().named("rounds")
    yield Claim("rounds, batches / exact gradients", ratio.everywhere(), at_most(1.41))


def _conditioned(method: str, m: int, factors: tuple[int, ...]) -> Sweep:
    """Rows of length 1 have Lₘₐₓ = ¼ + μ."""
    return Sweep(
        lambda kappa: f"logistic:instance=flat-directions:m={m}:l2={0.25 / (kappa - 1):.6g}",
        method,
        Axis("Lₘₐₓ/μ", [m * factor for factor in factors]),
        atol=1e-6,
        budget=lambda kappa: 500 * kappa / m,
        exact=False,
        seeds=1,
        label=f"{method}, m = {m}",
    )


@study(
    source="Gasnikov 2021, Appendix, Remark 1",
    reduced="m = 2000 is not run, and Lₘₐₓ/μ ends at 100m, not 1000m.",
)
def finite_sum_complexities(*, full: bool) -> Iterator[Claim]:
    """SVRG needs m + Lₘₐₓ/μ components' gradients, Catalyst makes that m + √(mLₘₐₓ/μ), and SGD wins at first.

    The loss is logistic, with columns so badly scaled that μ is the least curvature. The target is a gap
    of 10⁻⁶, so the estimates' factor ln(μR²/ε) falls with μ and lowers both exponents a little. SVRG has
    epochs of 2m steps, since its theorem's 20Lₘₐₓ/μ would give the exponent 1 whatever they achieved.

    SGD, with the step ε/G² and no penalty, is run to a tenth of the first error. Its count should not depend
    on m, so that it beats the fast gradient method once m is large.
    """
    for m in (200, 2000) if full else (200,):
        factors = (1, 10, 100, 1000) if full else (1, 10, 100)
        for method, power in (("svrg:anchor=last", 1), ("catalyst-randomized", 0.5)):
            cost = _conditioned(method, m, factors).to_target("cost").named("components' gradients / m")
            yield Claim(f"exponent of Lₘₐₓ/μ, {cost.label}", cost.slope(), about(power, 0.2))

    plain, fast = (
        Sweep(
            "logistic:instance=unit-rows:l2=0:m={}",
            method,
            Axis("m", (2000, 20000)),
            tol=0.1,
            iterations=20000,
            exact=False,
            seeds=3,
        ).each("components' gradients", lambda trial: trial.to_target("cost") * trial.constants["components"])
        for method in ("sgd:rule=nonsmooth", "nesterov-momentum")
    )
    yield Claim("SGD: exponent of m", plain.slope(), about(0, 0.2))
    yield Claim("components' gradients, SGD / fast gradient, m = 20000", (plain / fast).at(), below(1))
