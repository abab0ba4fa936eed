"""What the ellipsoid and centre methods cost as the dimension grows (Nesterov 2010, §3.2.6 and §3.3.1)."""

import math
from collections.abc import Iterator

from optbench import study
from optbench.kit.studies import Axis, Claim, Sweep, about, above, between

_RANDOM_PIECES = "max-affine:n={}:seed={seed}"
_EPSILON = 1e-6


@study(
    source="Nesterov 2010, §3.2.6, Theorems 3.2.7 and 3.2.8",
    reduced="There is one instance for each n, not five, and the analytic centre stops at n = 20, not 40.",
)
def cutting_plane_dimension_scaling(*, full: bool) -> Iterator[Claim]:
    """The ellipsoid method needs about n²·ln(1/ε) calls, and methods that cut a polytope only n·ln(1/ε).

    The function is the largest of 5n Gaussian affine functions on [−1, 1]ⁿ, and ε = 10⁻⁶. n goes from 2 to
    40, and less far where a centre is costly to find: to 20 for the volumetric one, to 10 for the inscribed
    ellipsoid and the sampled centre of gravity, and to 5 for the exact one. The subgradient method, whose
    count is 1/ε², is still far from ε after 20,000 calls.
    """
    seeds = 5 if full else 1
    for label, method, dimensions in (
        ("ellipsoid", "ellipsoid", (2, 5, 10, 20, 40)),
        ("centre of gravity", "center-of-gravity", (2, 3, 4, 5)),
        ("sampled centre of gravity", "center-of-gravity:centroid=sampled", (2, 5, 10)),
        ("analytic centre", "analytic-center-cutting-plane", (2, 5, 10, 20, 40) if full else (2, 5, 10, 20)),
        ("volumetric centre", "volumetric-center-cutting-plane", (2, 5, 10, 20)),
        ("inscribed ellipsoid", "inscribed-ellipsoid-cutting-plane", (2, 5, 10)),
    ):
        power, tolerance = (2, 0.2) if method == "ellipsoid" else (1, 0.25)
        limit = {n: 50 * n**power for n in dimensions}
        sweep = Sweep(
            _RANDOM_PIECES,
            method,
            Axis("n", dimensions),
            atol=_EPSILON,
            iterations=limit.__getitem__,
            exact=False,
            seeds=seeds,
            label=label,
        )
        calls = sweep.to_target().named("calls to ε")
        yield Claim(f"exponent of n, {label}", calls.slope(), about(power, tolerance))
    slow = Sweep("max-affine:n=10", "subgradient", atol=_EPSILON, iterations=20_000, exact=False)
    yield Claim(
        "gap of the subgradient method after 20,000 calls, n = 10", slow.curve("gap").at(), above(_EPSILON)
    )


@study(source="Nesterov 2010, §3.3.1")
def ellipsoid_does_not_adapt() -> Iterator[Claim]:
    """The ellipsoid and subgradient methods run at about their worst-case rates even on ‖x − a‖².

    Both work on the unit ball, from 0. With ‖a‖ = 1/2, the ellipsoid method is to come within ε = 10⁻⁶ of a,
    for which its theorem allows about 2n²·ln(1/ε) calls.

    With ‖a‖ = 1, the subgradient method is to come within 0.1, by steps of the length 1/√(N + 1) that suits N
    steps. These are also its steps on ‖x − a‖. It needs 0.9·√(N + 1) of them, rounded up, and one more call.
    """
    bowl = "quadratic:n={}:cond=1:rescale=0.5:rescale-x=0.5:set=l2-ball"
    n = Axis("n", (2, 5, 10, 20, 40))
    runs = Sweep(bowl, "ellipsoid", n, atol=_EPSILON**2, iterations=lambda n: 40 * n**2, exact=False)
    worst = n.series("calls to ε", lambda n: 2 * n**2 * math.log(1 / _EPSILON), "2n²·ln(1/ε)")
    share = runs.to_target().named("calls to ε") / worst
    yield Claim("calls of the ellipsoid method / 2n²·ln(1/ε)", share.everywhere(), between(0.4, 1.1))

    N = Axis("N", (100, 1000, 10_000))
    bowl = "quadratic:n=10:cond=1:rescale=2:set=l2-ball"
    runs = Sweep(
        bowl, "subgradient:rule=constant", N, atol=0.1**2, iterations=lambda N: N + 1, label="subgradient"
    )
    walk = N.series("calls to 0.1", lambda N: 0.9 * math.sqrt(N + 1), "0.9·√(N + 1)")
    excess = runs.to_target("calls.subgradient").named("calls to 0.1") - walk
    yield Claim("calls of the subgradient method − 0.9·√(N + 1)", excess.everywhere(), between(1, 2))
