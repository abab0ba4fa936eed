"""What the readers of samples return."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optbench import Vector
from optbench_problems.numerics.matrices import Matrix


@dataclass(frozen=True)
class Samples:
    """Rows of features, each with a target.

    Attributes:
        source: The file or the name of the data set, for messages.
        features: A read-only matrix with one row for each sample.
        targets: The numbers to predict. For text labels, their positions in `classes`.
        lines: The line of the file on which each sample stands, if there is a file.
        classes: The text labels in alphabetical order; empty if the targets are numbers.
        notes: The choices made in reading.
        other_target: How to pick other targets, as a message about them ends; empty if the user picked these.
        unit: What `lines` counts: lines or rows.
    """

    source: str
    features: Matrix
    targets: Vector
    lines: NDArray[np.int64] | None = None
    classes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    other_target: str = ""
    unit: str = "line"

    def __post_init__(self) -> None:
        self.targets.setflags(write=False)

    def place(self, row: int) -> str:
        """Return where a sample stands, as a message begins."""
        return self.source if self.lines is None else f"{self.source}, {self.unit} {self.lines[row]}"

    def label(self, target: float) -> str:
        """Return a target as a user would write it."""
        return self.classes[int(target)] if self.classes else f"{target + 0.0:.15g}"

    def usual_problem(self, parameters: Mapping[str, str]) -> str:
        """Return the problem that a bare file of these samples stands for."""
        classification = self.classes or "positive" in parameters or len(np.unique(self.targets)) == 2
        return "logistic" if classification else "lasso"
