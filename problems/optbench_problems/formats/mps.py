"""MPS files of linear programs and QPS files of quadratic ones, in free or fixed columns.

They are not read by HiGHS, which picks its reader by the extension and has no line to name for a fault.
"""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np

from optbench import FileFormat, InputError
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.mps_records import Records
from optbench_problems.formats.mps_sections import Sections
from optbench_problems.formats.program_file import Fault, ProgramFile
from optbench_problems.formats.text import read_opening, read_text
from optbench_problems.numerics.matrices import Matrix, read_only

_ROWS = re.compile(r"^[ \t]*ROWS[ \t]*\n\s*(?:[A-Z][ \t]+\S|COLUMNS)", re.I | re.M)
_NAME = re.compile(r"\s*NAME(?:[ \t].*)?\n\s*(?:ROWS|COLUMNS|OBJSENSE)\s", re.I)


QEntries: TypeAlias = Literal["mirrored", "literal"]


@parsed_once
def read_mps(path: Path, q_entries: QEntries | None = None) -> ProgramFile:
    """Read a file as free MPS or, failing that, by the fixed columns in which names may hold spaces.

    Args:
        path: The file.
        q_entries: Whether an entry of Q off the diagonal also stands for its mirror image. By default the
            name of its section decides.
    """
    records, sections = _sections(path)
    m, n = len(sections.rows), len(sections.columns)
    matrix = _matrix(sections.entries, (m, n))
    objective = sections.rows.get(sections.objective or "")
    constraints = [i for i, kind in enumerate(sections.kinds) if kind != "N"]
    limits = [_row_limits(sections, i) for i in constraints] + [_bounds(sections, j) for j in range(n)]
    lower, upper = np.array(limits).T
    return ProgramFile(
        c=read_only(np.zeros(n) if objective is None else matrix[[objective]].toarray()[0]),
        Q=read_only(_matrix(_symmetric_entries(sections, q_entries), (n, n))),
        constant=0.0 if objective is None else -sections.right_sides.get(objective, 0.0),
        maximize=bool(sections.maximize),
        A=read_only(matrix[constraints]),
        lower=read_only(lower),
        upper=read_only(upper),
        discrete_line=min(sections.discrete_lines.values(), default=None),
        quadratic_line=min((entry.line for entry in sections.quadratic.values()), default=None),
        notes=tuple(_notes(records, sections)),
        sense_comment=records.sense_comment if sections.maximize is None else None,
        ambiguous_line=None if q_entries else _ambiguous_line(sections),
    )


def _sections(path: Path) -> tuple[Records, Sections]:
    text = read_text(path)
    faults = []
    for fixed in (False, True):
        sections = Sections()
        records = Records(text, sections.declares, fixed=fixed)
        try:
            sections.read(records)
        except Fault as fault:
            faults.append((records.line, str(fault)))
        else:
            return records, sections
    line, reason = max(faults, key=lambda fault: fault[0])  # the layout that got further is the file's
    raise InputError(f"{path}, line {line}: {reason}")


def _symmetric_entries(sections: Sections, q_entries: QEntries | None) -> dict[tuple[int, int], float]:
    """Return the symmetric Q with the same ½xᵀQx as the listed entries."""
    Q: dict[tuple[int, int], float] = {}
    for (i, j), entry in sections.quadratic.items():
        mirrored = q_entries == "mirrored" if q_entries else entry.mirrored
        share = entry.value if mirrored or i == j else entry.value / 2
        Q[i, j] = Q[j, i] = Q.get((i, j), 0.0) + share
    return Q


def _ambiguous_line(sections: Sections) -> int | None:
    """QUADOBJ should list one triangle, and QMATRIX two equal ones."""
    for (i, j), entry in sections.quadratic.items():
        image = sections.quadratic.get((j, i))
        if entry.mirrored and image and image.line <= entry.line and i != j:
            return entry.line
        if not entry.mirrored and entry.value != (image.value if image and not image.mirrored else 0.0):
            return entry.line
    return None


def _matrix(entries: dict[tuple[int, int], float], shape: tuple[int, int]) -> Matrix:
    from scipy.sparse import csr_array

    i, j = np.array(list(entries), dtype=np.int64).reshape(-1, 2).T
    matrix = csr_array((np.array(list(entries.values())), (i, j)), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def _row_limits(sections: Sections, i: int) -> tuple[float, float]:
    kind, side = sections.kinds[i], sections.right_sides.get(i, 0.0)
    if math.isinf(side):
        return -math.inf, math.inf
    width = sections.ranges.get(i, 0.0 if kind == "E" else math.inf)
    if kind == "L" or (kind == "E" and width < 0):
        return side - abs(width), side
    return side, side + abs(width)


def _bounds(sections: Sections, j: int) -> tuple[float, float]:
    upper = sections.upper.get(j, 1.0 if _is_binary_by_default(sections, j) else math.inf)
    lower = sections.lower.get(j, -math.inf if upper < 0 else 0.0)
    return (min(lower, 0.0), max(upper, 0.0)) if j in sections.semicontinuous else (lower, upper)


def _is_binary_by_default(sections: Sections, j: int) -> bool:
    return j in sections.discrete_lines and j not in sections.lower and j not in sections.upper


def _notes(records: Records, sections: Sections) -> Iterator[str]:
    """Name each choice that solvers make differently."""
    if sections.objective is None:
        yield "no row has type N, so the linear cost is 0"
    if sections.kinds.count("N") > 1:
        yield f"the objective is the row {sections.objective!r}; the other rows of type N are left out"
    for section, names in sections.sets.items():
        if len(names) > 1:
            yield f"of the {len(names)} sets in {section}, only the first, {names[0]!r}, is used"
    if any(upper < 0 and j not in sections.lower for j, upper in sections.upper.items()):
        yield "a variable with only a negative upper bound has no lower bound"
    if any(_is_binary_by_default(sections, j) for j in sections.discrete_lines):
        yield "an integer variable without bounds lies between 0 and 1"
    if any(sections.upper[j] == 0 for j in sections.semicontinuous):
        yield "a semicontinuous variable's upper bound of 0 is taken as 0, not as no bound"
    if records.has_appendix and sections.quadratic:
        yield "the quadratic section after the first ENDATA is part of the objective"


def is_mps(path: Path) -> bool:
    """Say whether the file begins as an MPS file does."""
    head = read_opening(path, "*#")
    return bool(_NAME.match(head) or _ROWS.search(head))


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if not is_mps(path):
        return None
    file = read_mps(path)
    return "qp" if file.Q.nnz or file.ambiguous_line else "lp"


FORMAT = FileFormat("MPS", _recognize)
