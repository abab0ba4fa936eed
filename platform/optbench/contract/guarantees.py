"""Convergence guarantees of methods, and lower bounds of hard problem instances."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

from optbench.contract.arrays import Vector
from optbench.contract.naming import Names, as_labels, as_names


class Constants(Protocol):
    """The argument `c` of a bound: what the bound may read about the problem, the run and the iteration.

    A name is looked up among the problem's true constants and structure, then the step's named numbers, then
    the method's parameters. The names declared below always come from the problem or the host, never from the
    method. A guarantee that reads an unknown name does not apply to the run.
    """

    L: float
    mu: float
    M: float
    R: float
    Theta: float
    initial_gap: float
    target: float
    noise: float
    horizon: int
    dimension: int
    start: Vector
    minimizer: Vector
    calls: Mapping[str, int]
    """The number of oracle calls of each kind up to this iteration."""
    parameters: Mapping[str, Any]
    """The method's parameters. Read a parameter here if a constant has the same name."""

    def __getattr__(self, name: str) -> Any: ...

    def measured(self, measure: str, back: int = 0) -> float:
        """Return a measure or named number at this iteration, or `back` iterations earlier.

        If the requested iteration was not recorded, the bound is not tested at this iteration.
        """

    def largest(self, measure: str) -> float:
        """Return a measure's maximum from the start to this iteration.

        The maximum needs every iteration, so the bound is not tested after the first unrecorded one.
        """


@dataclass(frozen=True)
class Guarantee:
    """A theorem: after k ≥ 1 iterations, a measure of the iterate is at most `bound(k, c)`.

    Attributes:
        bound: The bound at iteration k, or None if the theorem gives no bound there. `c` is a `Constants`.
        assumes: Properties that the problem must have, such as "convex".
        source: Where the theorem is proved.
        statement: The bound as a formula, for display.
        measure: "gap" (f − f*), "distance" (‖x − x*‖₂), "gradient_norm", "violation", one of the problem's
            own measures, or a step's named number. The gradient norm is recorded only for a method with a
            guarantee on the gradient norm.
        when: A further condition on the constants and parameters, such as the variant that was chosen.
        tolerates: The kinds of noise under which the bound still holds. By default, oracles must be exact.
        in_expectation: The bound is on the expected measure, and is tested on the mean over seeds.
        best_so_far: The bound is on the smallest measure from the start to iteration k. Such a bound is not
            tested after the first unrecorded iteration.
    """

    bound: Callable[[int, Constants], float | None]
    _: KW_ONLY
    assumes: Names = ()
    source: str = ""
    statement: str = ""
    measure: str = "gap"
    when: Callable[[Constants], bool] | None = None
    tolerates: Names = ()
    in_expectation: bool = False
    best_so_far: bool = False

    def __post_init__(self) -> None:
        if not callable(self.bound):
            raise TypeError("a guarantee's bound must be a function of (k, c)")
        object.__setattr__(self, "assumes", as_labels(self.assumes))
        object.__setattr__(self, "tolerates", as_labels(self.tolerates))


@dataclass(frozen=True)
class LowerBound:
    """A lower bound on one instance: after j oracle calls, a measure is at least `bound(j)`.

    Attributes:
        bound: The lower bound, as a function of the number of calls.
        valid: The numbers of calls for which the bound is proved.
        counts: The kinds of call that add up to j.
        binds: The traits that a method must declare for the bound to apply. A method with the trait "span"
            moves within the span of the derivatives seen so far. With no traits, the bound applies to every
            method that makes only the calls in `counts` and `ignores`.
        ignores: Kinds of call that a method may also make, and that are not counted in j.
        measure: As for a `Guarantee`.
        source: Where the bound is proved.
        statement: The bound as a formula, for display.
    """

    bound: Callable[[int], float]
    _: KW_ONLY
    valid: range
    counts: Names = ("gradient", "subgradient", "hvp")
    binds: Names = "span"
    ignores: Names = ("value", "prox", "project")
    measure: str = "gap"
    source: str = ""
    statement: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "counts", as_names(self.counts))
        object.__setattr__(self, "ignores", as_names(self.ignores))
        object.__setattr__(self, "binds", as_labels(self.binds))
