"""Upper bounds that methods promise, and lower bounds that hard instances impose."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Protocol

from optbench.contract.arrays import Vector
from optbench.contract.naming import Names, as_labels, as_names


class Constants(Protocol):
    """What a theorem may read about the problem, the run and the iteration at hand.

    A name is looked up among the problem's true constants and structure, then the step's named numbers,
    then the method's parameters. The names below are only ever the problem's and the host's. A theorem that
    reads a name found nowhere does not apply to the run.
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
    """The calls of each kind up to this iteration."""
    parameters: Mapping[str, Any]
    """The method's parameters, for one that has the name of a constant."""

    def __getattr__(self, name: str) -> Any: ...

    def measured(self, measure: str, back: int = 0) -> float:
        """Return a measure or named number at this iteration, or `back` iterations before it.

        Where that iteration was not recorded, the bound is not tested.
        """

    def largest(self, measure: str) -> float:
        """Return a measure's maximum from the start to this iteration.

        Once an iteration has gone unrecorded, the bound is no longer tested.
        """


@dataclass(frozen=True)
class Guarantee:
    """A theorem: after k ≥ 1 iterations, a measure of the yielded point is at most `bound(k, c)`.

    Attributes:
        bound: Returns None where the theorem says nothing.
        assumes: Properties that the problem must have, such as "convex".
        source: Where the theorem is proved.
        statement: The bound as a reader would write it.
        measure: "gap" (f − f*), "distance" (‖x − x*‖₂), "gradient_norm", "violation", one of the problem's
            own measures, or a step's named number. The gradient norm is recorded only for a method with a
            guarantee on it.
        when: A further condition on the constants and parameters, such as the variant that was chosen.
        tolerates: The kinds of noise under which the bound still holds. By default it needs exact oracles.
        in_expectation: The bound is on the mean over seeds.
        best_so_far: The bound is on the smallest measure from the start to iteration k, so it is tested
            only as long as every iteration was recorded.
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
    """A floor on one instance: after j calls, a measure is at least `bound(j)`.

    Attributes:
        bound: The floor, as a function of the number of calls.
        valid: The numbers of calls for which it is proved.
        counts: The kinds of call that add up to j.
        binds: The traits that a method must declare to be bound. "span" is the trait of moving within the
            span of the derivatives seen so far. With none, every method that calls only `counts` and
            `ignores` is bound.
        ignores: Kinds of call that neither count nor free a method from the bound.
        measure: As for a `Guarantee`.
        source: Where the bound is proved.
        statement: The bound as a reader would write it.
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
