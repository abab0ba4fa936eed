"""The samples in a file of arrays: a matrix with a vector of targets, or a matrix that is a whole table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbench import InputError, Vector
from optbench_problems.formats.arrays import Arrays, read_arrays, short_name
from optbench_problems.formats.categories import classes_of
from optbench_problems.formats.columns import Columns, as_parameter
from optbench_problems.formats.grid import BETWEEN_CELLS, Grid, abridged
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.numerals import is_missing, is_numeral, numbers
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.table import table_samples
from optbench_problems.numerics.matrices import Matrix, dense, is_dense, stored

TARGET_NAMES = ("y", "target", "targets", "label", "labels")


def read_array_samples(path: Path, layout: Layout) -> Samples:
    """Read the samples. `target=` names an array, or else a column of the matrix."""
    arrays = read_arrays(path)
    if layout.matrix is None and (names := arrays.table_columns()):
        return _vectors_as_table(arrays, names, layout)
    name = arrays.matrix_name(layout.matrix)
    if is_dense(arrays.entries[name]) and arrays.entries[name].dtype.names:
        return _records(arrays, name, layout)
    layout.check_applies("arrays", f"{path} holds arrays of numbers")
    A = arrays.numbers(name)
    vector = _vector_name(arrays, name, A.shape, layout.target)
    notes = arrays.choice(name)
    classes: tuple[str, ...] = ()
    if vector is None:
        columns = Columns(str(path), A.shape[1])
        column, reason = columns.target(layout)
        features, targets = columns.features(layout, column), dense(A[:, [column]]).ravel()
        target = f"column {column + 1}"
    else:
        classes, targets = _targets(arrays, vector)
        if len(targets) != A.shape[0]:
            A = A.T if is_dense(A) else A.T.tocsr()
            notes.append("each column of the matrix is a sample, since there is one target for each")
        features = Columns(str(path), A.shape[1]).features(layout, None)
        target, reason = arrays.describe(vector), "" if layout.target else "; target= picks another"
    notes += [f"the target is {target}{reason}", *arrays.unused([name, vector])]
    if features != list(range(A.shape[1])):
        A = A[:, features]
    rows = _complete_rows(path, A, targets, features, layout)
    if len(rows) < len(targets):
        notes.append(f"incomplete rows dropped: {len(targets) - len(rows)}")
        A, targets = A[rows], targets[rows]
    other = f". The target is {target}; target= picks another" if reason else ""
    return Samples(str(path), stored(A), targets, rows + 1, classes, tuple(notes), other, "row")


def _vector_name(arrays: Arrays, matrix: str, shape: tuple[int, int], given: str | None) -> str | None:
    """Return the array of the targets, or None if they are a column of the matrix."""
    vectors = {name: length for name, length in arrays.vectors().items() if name != matrix}
    others = [name for name in arrays.entries if name != matrix]
    if given is not None:
        if given.isdecimal() and arrays.lookup(given) is None:
            return None
        found = [arrays.find("target", given)]
    else:
        usual = [name for name in others if short_name(name) in _target_names(matrix)]
        fitting = [name for name in vectors if vectors[name] == shape[0]]
        if set(arrays.entries) == {"arr_0", "arr_1"}:  # as numpy.savez(file, X, y) names them
            usual = fitting
        found = [name for name in usual if name in fitting] or usual
        if not found and vectors:
            raise arrays.error(
                f"no array has the usual name of a target; target= names one ({abridged(vectors)}), "
                f"or a column of the matrix by its number, such as target={shape[1]} for the last"
            )
        if not found and any(
            isinstance(arrays.entries[name], str) or name in arrays.shapes() for name in others
        ):
            raise arrays.error("has no vector of targets; target= takes the number of a column instead")
    if len(found) > 1:
        raise arrays.error(f"the target could be {' or '.join(found)}; name it with target=")
    for name in found:
        length = vectors.get(arrays.find("target", name))
        if length != shape[0] and (
            length != shape[1] or (given is None and _describes_columns(arrays, name))
        ):
            raise arrays.error(
                f"{arrays.describe(name)} is no vector with one target for each row of "
                f"{arrays.describe(matrix)}; target= names another array, or a column by its number"
            )
    return found[0] if found else None


def _target_names(matrix: str) -> tuple[str, ...]:
    """Return the usual names of the targets, among them y_train for the matrix X_train."""
    name = short_name(matrix)
    paired, count = re.subn("^x|(?<=_)x$", "y", name)
    return (*TARGET_NAMES, "b", paired) if count else (*TARGET_NAMES, "b")


def _describes_columns(arrays: Arrays, name: str) -> bool:
    """Say whether a vector with an entry for each column may well be their coefficients or headings."""
    value = arrays.entries[name]
    headings = value.dtype.kind in "USO" and len(set(_texts(value.ravel()))) == value.size
    return short_name(name) == "b" or headings


def _targets(arrays: Arrays, name: str) -> tuple[tuple[str, ...], Vector]:
    value = arrays.entries[name]
    if value.dtype.kind not in "USO":
        return (), dense(arrays.numbers(name)).flatten()
    cells = _texts(value.ravel())
    if all(is_missing(cell) or (is_numeral(cell) and "," not in cell) for cell in set(cells)):
        return (), numbers(cells, "point")
    return classes_of(cells)


def _complete_rows(
    path: Path, A: Matrix, targets: Vector, features: list[int], layout: Layout
) -> NDArray[np.int64]:
    """Return the rows with no NaN, if the user lets the others go. An infinite value is always refused."""

    def places(test: np.ufunc) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        if is_dense(A):
            found = test(A)
            rows, columns = np.flatnonzero(found.any(axis=1)), np.flatnonzero(found.any(axis=0))
        else:
            entries = np.flatnonzero(test(A.data))
            rows, columns = np.searchsorted(A.indptr, entries, "right") - 1, np.unique(A.indices[entries])
        return np.union1d(rows, np.flatnonzero(test(targets))), columns

    def refusal(test: np.ufunc, fault: str, remedy: str) -> InputError:
        rows, columns = places(test)
        where = [f"column {as_parameter(features[k] for k in columns)}"] if len(columns) else []
        if test(targets).any():
            where.append("the target")
        return InputError(
            f"{path}, row {rows[0] + 1}: is the first with {fault} in {' or '.join(where)}; {remedy}"
        )

    if len(places(np.isinf)[0]):
        raise refusal(np.isinf, "an infinite value", "ignore= leaves out columns")
    incomplete = places(np.isnan)[0]
    if len(incomplete) and (layout.incomplete != "drop" or len(incomplete) == len(targets)):
        raise refusal(np.isnan, "no value (NaN)", "incomplete=drop leaves out such rows, and ignore= columns")
    return np.delete(np.arange(len(targets)), incomplete)


def _records(arrays: Arrays, name: str, layout: Layout) -> Samples:
    """Read an array with named fields as the table that it is."""
    records = arrays.entries[name].ravel()
    if not len(records):
        raise InputError(f"{arrays.path}: has no rows")
    layout = replace(layout, matrix=None)
    layout.check_applies("Parquet files", f"{arrays.path} holds an array with named fields")
    notes = [f"the table is {arrays.describe(name)}", *arrays.unused([name])]
    return _table(arrays.path, {field: records[field] for field in records.dtype.names}, notes, layout)


def _vectors_as_table(arrays: Arrays, names: list[str], layout: Layout) -> Samples:
    """Read one vector for each column. The order of the arrays does not tell which is the target."""
    layout.check_applies("Parquet files", f"{arrays.path} holds one vector for each column")
    usual = [name for name in names if short_name(name) in TARGET_NAMES]
    if layout.target is None and len(usual) != 1:
        raise arrays.error("has one vector for each column of a table; name the one to predict with target=")
    target = usual[0] if layout.target is None else arrays.lookup(layout.target) or layout.target
    notes = [f"the columns are the vectors {abridged(names)}", *arrays.unused(names)]
    fields = {name: arrays.entries[name].ravel() for name in names}
    return _table(arrays.path, fields, notes, replace(layout, target=target))


def _table(path: Path, named: Mapping[str, NDArray[Any]], notes: list[str], layout: Layout) -> Samples:
    fields = list(named.values())
    nested = {j: "arrays" for j, field in enumerate(fields) if field.ndim > 1 or field.dtype.kind == "V"}
    packed = []
    for j, field in enumerate(fields):
        joined = BETWEEN_CELLS.join([""] * len(field) if j in nested else _texts(field))
        packed.append(
            [joined.replace(".", ",") if field.dtype.kind == "f" and layout.decimal == "comma" else joined]
        )
    columns = Columns(str(path), len(fields), list(named))
    return table_samples(Grid(columns, packed, range(1, len(fields[0]) + 1), notes, nested=nested), layout)


def _texts(values: NDArray[Any]) -> list[str]:
    cells = (cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in values.tolist())
    return ["" if cell is None else str(cell).replace(BETWEEN_CELLS, "").strip() for cell in cells]
