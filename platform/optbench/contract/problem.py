"""How a problem is described: its oracles and constants, and the solution that runs are measured against."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np

from optbench.contract.arrays import Vector, frozen
from optbench.contract.geometry import Geometry
from optbench.contract.guarantees import LowerBound
from optbench.contract.naming import Names, as_labels, as_names
from optbench.contract.vocabulary import HOST_COLUMNS, HOST_NAMES

_SET_ORACLES = frozenset({"project", "lmo", "separate"})


@dataclass(frozen=True)
class Optimum:
    """An optimal value, and how accurately that value is known.

    Attributes:
        value: f*, or "infeasible" or "unbounded" if there is no optimal value.
        kind: "exact" (a closed form), "certified" (with a proven error bound) or "estimated".
        accuracy: A bound on the error of `value`, including the rounding of the objective near the optimum.
        basis: How the value was obtained, in a few words, such as "duality gap".
    """

    value: float | Literal["infeasible", "unbounded"]
    kind: Literal["exact", "certified", "estimated"] = "exact"
    accuracy: float = 0.0
    basis: str = ""

    def __post_init__(self) -> None:
        if self.kind not in ("exact", "certified", "estimated"):
            raise ValueError(f"an optimum is exact, certified or estimated, not {self.kind!r}")
        if self.value not in ("infeasible", "unbounded"):
            object.__setattr__(self, "value", float(self.value))
        if not self.accuracy >= 0:
            raise ValueError(f"an optimum's accuracy must be at least 0, not {self.accuracy}")


@dataclass(frozen=True)
class Query:
    """An oracle with metadata: call counts, randomness and noise level.

    Attributes:
        function: Computes the oracle's answer.
        counts: How many calls of each kind one call is counted as. By default, one call of the oracle's own
            kind. A count may be a function of the call's arguments, such as the length of a batch.
        random: The function also takes `rng=`, a generator that the host seeds for each run.
        noise: The level of each kind of error in the answer, such as {"bounded-value": 1e-6}. Only guarantees
            that tolerate these kinds apply.
        exact: The function without its noise, which the host uses to measure iterates.
    """

    function: Callable[..., Any]
    _: KW_ONLY
    counts: Mapping[str, int | Callable[..., int]] | None = None
    random: bool = False
    noise: Mapping[str, float] = field(default_factory=dict)
    exact: Callable[..., Any] | None = None


@dataclass(frozen=True)
class Deferred:
    """An entry of `Problem.structure` that is expensive to build.

    `build` is called only for a run whose method needs the entry, before timing starts. `build` may raise
    `Skip`.
    """

    build: Callable[[], Any]


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimize value(x) + composite(x) over a feasible set. Only `start` and `oracles` are required.

    Attributes:
        start: The starting point of every method.
        oracles: A function or `Query` for each kind of call.
        constants: The problem's constants, such as L, mu and M, in the Euclidean norm.
        properties: What theorems may assume, such as "convex" and "quadratic".
        minimizer: A solution. R is computed from the minimizer, and so is f* unless `optimum` is given.
        optimum: f*. A plain number is taken as exact. If neither `optimum` nor `minimizer` is given, the host
            estimates both.
        composite: The simple term h. `value` and `gradient` leave h out, and `prox` is its proximal operator.
        shape: What a method must handle: "set", "composite", "constraints" (which iterates may violate) or
            any other label. "set" follows from a project, lmo or separate oracle, and "composite" from
            `composite`.
        objective: The whole objective, if that is not value + composite. An example is a saddle problem's gap
            function.
        violation: The relative violation of the constraints at a point, which is 0 at a feasible point.
        structure: Data other than constants that a method may be told, by name, such as a cone program or a
            graph. See `Deferred`.
        geometry: The geometry of the `mirror` oracle, if not Euclidean.
        geometry_constants: The constants in that geometry's norm.
        costs: The cost of each kind of call in gradient evaluations, where the default is wrong.
        measures: Further functions of a point for the host to record.
        lower_bounds: Lower bounds that hold on this instance for a whole class of methods.
        certificates: For "infeasible" and "unbounded", a function that verifies a method's witness. For
            "feasible", one that proves a point feasible; such a point withdraws an optimum that it beats.
        reveal: For a resisting oracle, which constructs the problem as it answers. After a run, `reveal`
            takes the recorded iterates and returns a problem that agrees with every answer. The run is scored
            against that problem.
        maximize: The objective is the negative of the user's, so values are shown with the sign changed.
        notes: Choices made in building the problem. They are always shown to the user.
    """

    start: Vector
    oracles: Mapping[str, Callable[..., Any] | Query]
    _: KW_ONLY
    constants: Mapping[str, float] = field(default_factory=dict)
    properties: Names = ()
    minimizer: Vector | None = None
    optimum: float | Optimum | None = None
    composite: Callable[[Vector], float] | None = None
    shape: Names = ()
    objective: Callable[[Vector], float] | None = None
    violation: Callable[[Vector], float] | None = None
    structure: Mapping[str, Any] = field(default_factory=dict)
    geometry: Geometry | None = None
    geometry_constants: Mapping[str, float] = field(default_factory=dict)
    costs: Mapping[str, float] = field(default_factory=dict)
    measures: Mapping[str, Callable[[Vector], float]] = field(default_factory=dict)
    lower_bounds: Sequence[LowerBound] = ()
    certificates: Mapping[str, Callable[[Vector], bool]] = field(default_factory=dict)
    reveal: Callable[[Sequence[Vector]], Problem] | None = None
    maximize: bool = False
    notes: Names = ()

    def __post_init__(self) -> None:
        normalized = {
            "start": frozen(self.start),
            "minimizer": None if self.minimizer is None else frozen(self.minimizer),
            "constants": _numbers("constant", self.constants),
            "geometry_constants": _numbers("constant", self.geometry_constants),
            "costs": _numbers("cost", self.costs),
            "properties": as_labels(self.properties),
            "shape": self._implied_shape(),
            "notes": as_names(self.notes),
        }
        for name, value in normalized.items():
            object.__setattr__(self, name, value)
        self._check_points()
        self._check_oracles()
        self._check_names()

    def _implied_shape(self) -> frozenset[str]:
        shape = as_labels(self.shape)
        if shape <= {"composite"} and _SET_ORACLES & self.oracles.keys():
            shape |= {"set"}
        return shape if self.composite is None else shape | {"composite"}

    def _check_points(self) -> None:
        if self.start.size == 0 or not np.isfinite(self.start).all():
            raise ValueError("start must hold at least one number, and only finite ones")
        if self.minimizer is not None and self.minimizer.shape != self.start.shape:
            raise ValueError(f"minimizer has shape {self.minimizer.shape}, but start has {self.start.shape}")

    def _check_oracles(self) -> None:
        for kind, oracle in self.oracles.items():
            if not callable(oracle) and not isinstance(oracle, Query):
                raise TypeError(f"the oracle {kind!r} must be a function, not {type(oracle).__name__}")
        if "prox" in self.oracles and not self.shape:
            raise ValueError("a prox oracle needs its term as composite=; for a set, give a project oracle")
        if "composite" in self.shape and self.composite is None and self.objective is None:
            raise ValueError("a composite problem needs composite=, so that the objective can be measured")
        if "constraints" in self.shape and self.violation is None:
            raise ValueError(
                "a problem with constraints needs violation=, so that feasibility can be checked"
            )
        if self.objective is None and not {"value", "value_and_gradient"} & self.oracles.keys():
            raise ValueError(
                "the objective cannot be measured: give the problem a value oracle or objective="
            )

    def _check_names(self) -> None:
        reserved = (
            HOST_NAMES & {*self.constants, *self.geometry_constants, *self.structure}
            | HOST_COLUMNS & self.measures.keys()
        )
        if reserved:
            raise ValueError(f"reserved by optbench: {', '.join(sorted(reserved))}; choose another name")
        for name in ("L", "mu", "M", "R"):
            if (least := min(self.constants.get(name, 0), self.geometry_constants.get(name, 0))) < 0:
                raise ValueError(f"the constant {name} must be at least 0, not {least}")
        if any(cost < 0 for cost in self.costs.values()):
            raise ValueError("a cost must be at least 0")


def _numbers(what: str, entries: Mapping[str, float]) -> dict[str, float]:
    numbers = {name: value if isinstance(value, int) else float(value) for name, value in entries.items()}
    for name, value in numbers.items():
        if not math.isfinite(value):
            raise ValueError(f"the {what} {name} must be finite, not {value}; leave out what is not known")
    return numbers
