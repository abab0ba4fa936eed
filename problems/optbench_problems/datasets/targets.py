"""The targets of samples as a loss needs them: signs, or responses."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from optbench import InputError
from optbench_problems.formats.samples import Samples

_FEW_VALUES = 10  # so few whole numbers may well be classes


def with_signs(samples: Samples, positive: str | None = None) -> Samples:
    """Turn the label `positive`, by default the larger of two, into +1 and every other into −1."""
    labels, first_rows = np.unique(samples.targets, return_index=True)
    names = [samples.label(label) for label in labels]
    listed = ", ".join(names[:_FEW_VALUES]) + (", …" if len(names) > _FEW_VALUES else "")
    if positive is None and len(labels) > 2:
        row = int(np.sort(first_rows)[2])
        raise InputError(
            f"{samples.place(row)}: {samples.label(samples.targets[row])} is a third label, of {len(labels)} "
            f"({listed}); positive=LABEL sets one class against the rest{samples.other_target}"
        )
    if positive is None and len(labels) == 1:
        raise InputError(
            f"{samples.place(0)}: this and every sample has the label {listed}, but two classes are needed"
            f"{samples.other_target}"
        )
    chosen = names[-1] if positive is None else _spelled(samples, str(positive))
    if chosen not in names:
        raise InputError(f"{samples.source}: positive={positive} is none of the labels: {listed}")
    others = [name for name in names if name != chosen]
    note = f"label {chosen} is +1, and {others[0] if len(others) == 1 else 'every other'} is −1"
    signs = np.where(samples.targets == labels[names.index(chosen)], 1.0, -1.0)
    return replace(samples, targets=signs, classes=(), notes=(*samples.notes, note))


def with_responses(samples: Samples) -> Samples:
    """Keep numbers as they are, and turn two text labels into ±1."""
    if len(samples.classes) > 2:
        raise InputError(
            f"{samples.place(0)}: the target is text with {len(samples.classes)} values; name a column of "
            "numbers with target=, or use `logistic` with positive="
        )
    if samples.classes:
        return with_signs(samples)
    values = np.unique(samples.targets)
    if 2 < len(values) <= min(_FEW_VALUES, len(samples.targets) / 2) and (values % 1 == 0).all():
        note = f"the {len(values)} labels are fitted as numbers; for classes, use `logistic` with positive="
        return replace(samples, notes=(*samples.notes, note))
    return samples


def _spelled(samples: Samples, label: str) -> str:
    if not samples.classes:
        with suppress(ValueError):
            return samples.label(float(label))
    quoted = f"'{label}'"  # single quotation marks are part of a cell, but a shell removes them
    return quoted if quoted in samples.classes and label not in samples.classes else label
