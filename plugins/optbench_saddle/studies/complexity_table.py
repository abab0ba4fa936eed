"""The calls of each oracle for min_x max_y r(x) + F(x, y) − h(y) (Alkousa et al. 2020, §3)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from optbench import study
from optbench.kit.studies import Axis, Claim, Series, Sweep, about, at_most, below

_EPSILON, _TOLERANCE = 1e-8, 0.25
_KINDS = {"∇r": "gradient_r", "∇ₓF": "gradient_x", "∇h": "gradient_h", "∇ᵧF": "gradient_y"}
_INNER = ("∇h", "∇ᵧF")


class _Constant(NamedTuple):
    """A parameter of `quadratic-saddle`, and the table's exponent of it in the calls of each of `_KINDS`."""

    parameter: str
    values: tuple[float, ...]
    exponents: tuple[float, float, float, float]


_CONSTANTS = {
    "1/μₓ": _Constant("mu-x", (10, 100, 1000), (0.5, 0.5, 0.5, 0.5)),
    "1/μᵧ": _Constant("mu-y", (1, 10, 100), (0, 0.5, 1, 0.5)),  # swept only for a bilinear F, where J = 1
    "Lₓᵧ": _Constant("L-xy", (10, 40, 160), (0, 1, 1, 1)),
    "Lᵧᵧ": _Constant("L-yy", (16, 256, 4096), (0, 0, 0, 0.5)),
    "Lₓ": _Constant("L-x", (10, 40, 160), (0.5, 0, 0, 0)),
    "Lᵧ": _Constant("L-y", (4, 8, 16), (0, 0, 0.5, 0)),
}
_CASES = {  # the method, and how many values of each constant it takes by default and in full
    "mirror prox": ("restarted-mirror-prox:form=prox", 2, 3),
    "nested": ("saddle-nested-fast-gradient", 3, 3),
    "bilinear": ("saddle-nested-fast-gradient", 3, 3),
    "case 2": ("saddle-sliding:smooth=r", 2, 3),
    "case 3": ("saddle-sliding:smooth=h", 2, 3),
    "case 4": ("saddle-sliding:smooth=both", 2, 2),
}


def _calls(case: str, name: str, oracle: str, full: bool) -> Series:
    """Count one oracle's calls until f − f* ≤ ε, as one constant varies."""
    parameter, values, _ = _CONSTANTS[name]
    method, fewer, more = _CASES[case]
    fixed = "quadratic-saddle:L-xx=0:L-yy=0" if case == "bilinear" else "quadratic-saddle"
    sweep = Sweep(
        lambda x: f"{fixed}:{parameter}={1 / x if name.startswith('1/') else x}",
        method,
        Axis(name, values[: more if full else fewer]),
        atol=_EPSILON,
        budget=1e6 if full else 1e5,
        exact=False,
        label=f"{oracle}, {case}",
    )
    column = f"calls.{_KINDS[oracle]}"
    return sweep.each("calls", lambda trial: trial.first(trial["primal_gap"] <= _EPSILON, column))


def _row(case: str, oracles: str, constants: str, full: bool) -> Iterator[Claim]:
    """Hold the slopes of a row of the table to its exponents."""
    for name in constants.split():
        exponents = dict(zip(_KINDS, _CONSTANTS[name].exponents, strict=True))
        for oracle in oracles.split():
            calls, text = _calls(case, name, oracle, full), f"{case}: exponent of {name} in {oracle}"
            if name == "Lₓᵧ" and "∇r" in oracles and oracle != "∇r":
                yield Claim(text, calls.slope())
                calls, text = (
                    _without_logarithms(calls, 2 if oracle in _INNER else 1),
                    f"{text}, less its logarithms",
                )
            p = exponents[oracle]
            yield Claim(
                text, calls.slope(), at_most(p + _TOLERANCE) if oracle in _INNER else about(p, _TOLERANCE)
            )


def _without_logarithms(calls: Series, depth: int) -> Series:
    return calls.map("calls without logarithms", lambda count, L_xy: count / math.log(L_xy) ** depth)


@study(
    source="Alkousa et al. 2020, §3, (16) and (19)–(21)",
    reduced="Cases 2 to 4 vary fewer constants, and they and mirror prox take two values of each.",
)
def saddle_complexity_table(*, full: bool) -> Iterator[Claim]:
    """Nested methods take K = √((Lₓₓ + Lₓᵧ²/μᵧ)/μₓ) calls of ∇ₓF, where mirror prox takes L/min(μₓ, μᵧ).

    Up to logarithms they also take K·√max(Lᵧᵧ/μᵧ, 1) calls of ∇ᵧF. If r has no prox (cases 2 and 4) they take
    √(Lₓ/μₓ) calls of ∇r, and if h has none (cases 3 and 4), K·√(Lᵧ/μᵧ) of ∇h. A prox is called as often as
    its side's gradient of F. For a bilinear F the count is Lₓᵧ/√(μₓμᵧ).

    One constant of `quadratic-saddle` varies at a time, and calls are counted until f − f* ≤ 10⁻⁸. The inner
    loops, which call ∇h and ∇ᵧF, gain from warm starts, so only too steep a slope counts against them.

    In cases 2 and 4 the logarithms are not small. The inner tolerances shrink as a power of Lₓᵧ/μᵧ, which
    puts its logarithm in the calls of ∇ₓF, and the square of that in those of ∇h and ∇ᵧF. The plain slopes in
    Lₓᵧ are therefore about 1.25 for ∇ₓF, and 1.4 to 1.7 for the other two, which is beyond the tolerance of
    0.25. They are shown, and are judged with ln Lₓᵧ or its square divided out. Case 4 is so costly that it
    takes only two values of each constant, even with `--full`.
    """
    for oracle in ("∇ₓF", "∇ᵧF"):
        mirror_prox = _calls("mirror prox", "1/μₓ", oracle, full)
        yield Claim(f"mirror prox: exponent of 1/μₓ in {oracle}", mirror_prox.slope(), about(1, _TOLERANCE))
    ratio = _calls("nested", "1/μₓ", "∇ᵧF", full) / mirror_prox
    yield Claim("calls of ∇ᵧF for μₓ ≪ μᵧ, nested / mirror prox", ratio.at(), below(1))
    yield from _row("nested", "∇ₓF ∇ᵧF", "1/μₓ Lₓᵧ Lᵧᵧ", full)
    yield from _row("bilinear", "∇ₓF ∇ᵧF", "1/μₓ 1/μᵧ Lₓᵧ", full)
    yield from _row("case 2", "∇r ∇ₓF ∇ᵧF", "1/μₓ Lₓᵧ Lᵧᵧ Lₓ" if full else "Lₓᵧ Lₓ", full)
    yield from _row("case 3", "∇ₓF ∇h ∇ᵧF", "1/μₓ Lₓᵧ Lᵧᵧ Lᵧ" if full else "1/μₓ Lₓᵧ Lᵧ", full)
    yield from _row("case 4", "∇r ∇ₓF ∇h ∇ᵧF", "1/μₓ Lₓᵧ Lᵧᵧ Lₓ Lᵧ" if full else "Lₓ", full)
