"""The effort over a grid of a method's parameters: the best setting, and how much the choice matters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from optbench.analysis.cost_to_target import Metric, has_cost, to_target
from optbench.analysis.ranking import MethodResult
from optbench.storage.grouping import grouped
from optbench.storage.labels import marked, marks_of, name_of

_WIDE = 8
"""Values that span this factor are plotted on a log axis."""


@dataclass(frozen=True)
class ParameterSweep:
    """The effort to the target along one parameter.

    Attributes:
        name: The method, without parameters.
        parameter: The parameter that varies.
        by: Cost where the method has one, and otherwise time.
        values: The parameter's values, sorted. They are numbers if all are numeric, and otherwise text.
        lines: For each setting of the other parameters, the effort at each value. The effort is infinite
            where the problem was not solved, and NaN where the setting was not run.
    """

    name: str
    parameter: str
    by: Metric
    values: list[float] | list[str]
    lines: dict[str, list[float]]

    @property
    def scale(self) -> str:
        """The kind of axis that suits the values: "category", "log" or "linear"."""
        least, greatest = self.values[0], self.values[-1]
        if isinstance(least, str) or isinstance(greatest, str):
            return "category"
        return "log" if 0 < _WIDE * least <= greatest else "linear"


@dataclass(frozen=True)
class Grid:
    """Several settings of one method on one problem, in the order of their rank."""

    name: str
    members: Sequence[MethodResult]

    @property
    def best(self) -> MethodResult | None:
        """The top setting, if it solved the problem. It counts as tuned, as it was picked on this problem."""
        return self.members[0] if self.members[0].is_solved else None

    @property
    def varied(self) -> list[str]:
        """The parameters whose values differ between the settings."""
        names = self.members[0].runs[0].parameters
        return [name for name in names if len({_text(item, name) for item in self.members}) > 1]

    @property
    def settings(self) -> int:
        """The number of settings. Merged folders may hold one setting under several limits."""
        return len({tuple(_text(item, name) for name in self.varied) for item in self.members})

    def sweeps(self) -> list[ParameterSweep]:
        """Return a sweep for each parameter that varies."""
        return [self._sweep(parameter) for parameter in self.varied]

    def _sweep(self, parameter: str) -> ParameterSweep:
        by: Metric = "cost" if all(has_cost(run) for item in self.members for run in item.runs) else "time"
        given = {_text(item, parameter): item.runs[0].parameters.get(parameter) for item in self.members}
        is_numeric = all(type(value) in (int, float) for value in given.values())
        texts = sorted(given, key=given.__getitem__ if is_numeric else str)  # type: ignore[arg-type]
        others = [name for name in self.varied if name != parameter]
        lines: dict[str, list[float]] = {}
        for item in self.members:
            setting = ":".join(f"{name}={_text(item, name)}" for name in others)
            line, reached = lines.setdefault(setting, [math.nan] * len(texts)), to_target(item.runs, by)
            if math.isnan(line[index := texts.index(_text(item, parameter))]):
                line[index] = reached.median if reached else math.inf
        values = [float(text) for text in texts] if is_numeric else texts
        return ParameterSweep(self.name, parameter, by, values, dict(sorted(lines.items())))


def grids(ranking: Sequence[MethodResult]) -> list[Grid]:
    """Return the methods of a ranking that were run with more than one setting, one grid for each code."""
    ran = (item for item in ranking if item.ran)
    found = []
    for name, named in grouped(ran, lambda item: name_of(item.method)).items():
        versions = grouped(named, lambda item: (item.runs[0].family, item.runs[0].code))
        for (family, _), members in versions.items():
            marks = {marks_of(item.method) for item in members}
            label = name + marks.pop() if len(marks) == 1 else name
            is_shared = any(other != family for other, _ in versions)
            found.append(Grid(marked(label, family) if is_shared else label, members))
    return [grid for grid in found if grid.varied]


def _text(item: MethodResult, parameter: str) -> str:
    return str(item.runs[0].parameters.get(parameter))
