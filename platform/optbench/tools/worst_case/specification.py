"""Specifies a worst case: the function class, the measure, the steps and the initial condition."""

from dataclasses import dataclass

import numpy as np

from optbench.catalog.method_choices import MethodChoice
from optbench.contract.errors import InputError
from optbench.kit.internal.worst_function import WorstFunction

SMOOTH, STRONGLY_CONVEX, LIPSCHITZ = "smooth", "strongly-convex", "lipschitz"
DEFAULT_MU = 0.1
MEASURES = {"gap": "f − f*", "distance": "‖x − x*‖", "gradient_norm": "‖∇f‖"}
"""The formula of each measure, by the name that guarantees use. The norms are not squared."""
_STARTS = {"distance": 0.0, "gap": 1.0}


@dataclass(frozen=True)
class FunctionClass:
    """A class of convex functions: L = 1 and the given μ if `smooth`, and otherwise M = 1."""

    smooth: bool = True
    mu: float = 0.0

    @classmethod
    def chosen(cls, method: MethodChoice, name: str | None, mu: float | None) -> "FunctionClass":
        """Return the class that the user named, or else the one that the method's needs suggest."""
        name = name or (_default_class(method) if mu is None else STRONGLY_CONVEX)
        if name != STRONGLY_CONVEX:
            if mu is not None:
                raise InputError(f"--mu belongs to the class {STRONGLY_CONVEX}, not to {name}.")
            return cls(smooth=name == SMOOTH)
        if mu is not None and not 0 < mu < 1:
            raise InputError(
                f"--mu is the ratio μ/L, so it must be above 0 and below 1, not {mu:g}."
                + (f" For μ = 0, use --class {SMOOTH}." if mu == 0 else "")
            )
        return cls(mu=mu or DEFAULT_MU)

    @property
    def name(self) -> str:
        """The value of --class."""
        return STRONGLY_CONVEX if self.mu else SMOOTH if self.smooth else LIPSCHITZ

    def __str__(self) -> str:
        if self.mu:
            return f"smooth strongly convex functions with L = 1 and μ = {self.mu:.12g}"
        return "smooth convex functions with L = 1" if self.smooth else "convex functions with M = 1"

    def example(self) -> WorstFunction:
        """Return x²/2 or |x| with the start 1. It has the oracles and constants of the whole class."""
        vectors = np.zeros((1, 1)) if self.smooth else np.array([[1.0], [-1.0]])
        return WorstFunction(np.ones(1), vectors, np.zeros(len(vectors)), self.smooth, self.mu)


@dataclass(frozen=True)
class WorstCaseSpec:
    """The worst case to compute.

    Attributes:
        functions: The function class.
        steps: N, the number of points that the method yields.
        measure: One of `MEASURES`.
        best: Take the smallest measure over the start and all N points, instead of the last point's.
        start: The weight w in the condition (1 − w)‖x₀ − x*‖² + w(f(x₀) − f*) ≤ 1.
    """

    functions: FunctionClass
    steps: int
    measure: str = "gap"
    best: bool = False
    start: float = 0.0

    @property
    def power(self) -> int:
        """The power of the measure that is linear in the values and the Gram matrix."""
        return 1 if self.measure == "gap" else 2

    @property
    def quantity(self) -> str:
        """The measure as a formula."""
        formula = MEASURES[self.measure]
        return f"min {formula}" if self.best else formula

    @property
    def condition(self) -> str:
        """The initial condition as a formula."""
        if self.start in (0, 1):
            return "f(x₀) − f* ≤ 1" if self.start else "‖x₀ − x*‖ ≤ 1"
        return f"{1 - self.start:.6g}·‖x₀ − x*‖² + {self.start:.6g}·(f(x₀) − f*) ≤ 1"

    def options(self) -> list[str]:
        """Return the command-line options that specify this worst case."""
        words = ["--steps", str(self.steps), "--class", self.functions.name]
        if self.functions.mu:
            words += ["--mu", str(self.functions.mu)]
        if self.measure != "gap":
            words += ["--measure", self.measure]
        if self.best:
            words.append("--best")
        if self.start:
            words += ["--start", "gap" if self.start == 1 else str(self.start)]
        return words

    def why_invalid(self, method: MethodChoice) -> str | None:
        """Return why this worst case is not defined for the method, or None if it is defined."""
        if not self.functions.smooth and self.measure == "gradient_norm":
            return "A nonsmooth function has no gradient to measure: use --measure gap or distance."
        if self.start and not self.functions.smooth:
            return f"The class {LIPSCHITZ} takes only --start distance."
        if self.start and {"R", "Theta"} & set(method.needs):
            return (
                f"{method.label} is told its distance from the minimizer, so it takes only --start distance."
            )
        return None


def start_weight(text: str) -> float:
    """Return the weight that --start names."""
    try:
        if 0 <= (weight := _STARTS[text] if text in _STARTS else float(text)) <= 1:
            return weight
    except ValueError:
        pass
    raise InputError(f"--start must be distance, gap or a weight from 0 to 1, not {text!r}.")


def _default_class(method: MethodChoice) -> str:
    needs = set(method.needs)
    if "mu" in needs or STRONGLY_CONVEX in method.method.requires:
        return STRONGLY_CONVEX
    return LIPSCHITZ if needs & {"subgradient", "M"} and not needs & {"gradient", "L"} else SMOOTH
