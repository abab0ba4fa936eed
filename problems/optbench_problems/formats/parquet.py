"""Parquet files, through pyarrow. Their columns become text, which is then read as that of any table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optbench import FileFormat, InputError
from optbench_problems.formats.binary import SIZE_LIMIT, check_unpacked, extra_module, opened, starts_with
from optbench_problems.formats.caching import parsed_once
from optbench_problems.formats.columns import Columns
from optbench_problems.formats.grid import BETWEEN_CELLS, Grid, check_cells
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.samples import Samples
from optbench_problems.formats.signatures import PARQUET
from optbench_problems.formats.table import table_samples

_BATCH_CELLS = 2**20


def is_parquet(path: Path) -> bool:
    """Say whether the file begins as a Parquet file does."""
    return starts_with(path, PARQUET)


def _read_parquet(path: Path, layout: Layout) -> Samples:
    """Read the samples. The index that pandas stores with a table names the rows."""
    layout.check_applies("Parquet files", f"{path} is a Parquet file")
    parquet = extra_module("pyarrow.parquet", path, "a Parquet file")
    with opened(path, "Parquet file") as file:
        metadata = parquet.read_metadata(file)
        _check_size(path, metadata)
        # As dictionaries, texts that recur are stored once until their size is known.
        paths = [metadata.schema.column(j).path for j in range(metadata.num_columns)]
        grid = _grid(path, parquet.ParquetFile(file, read_dictionary=paths, pre_buffer=False), layout)
    if not grid.lines:
        raise InputError(f"{path}: has no rows")
    return table_samples(grid, layout)


read_parquet = parsed_once(_read_parquet, SIZE_LIMIT)


def _check_size(path: Path, metadata: Any) -> None:
    """Check the claims of the row groups. Asking for those of a damaged column would abort the process."""
    groups = [metadata.row_group(k) for k in range(metadata.num_row_groups)]
    check_cells(path, sum(group.num_rows for group in groups) * metadata.num_columns)
    check_unpacked(path, sum(group.total_byte_size for group in groups))


def _grid(path: Path, file: Any, layout: Layout) -> Grid:
    schema = file.schema_arrow
    nested = {j: str(kind) for j, kind in enumerate(schema.types) if _is_nested(kind)}
    packed: list[list[str]] = [[] for _ in schema.names]
    rows, size = 0, 0
    flat = [j for j in range(len(packed)) if j not in nested]  # lists might have any length, and are not read
    names = [schema.names[j] for j in flat] if nested else None
    # The pool of threads is not started, since the runs are forked from this process.
    for batch in file.iter_batches(max(1, _BATCH_CELLS // len(packed)), columns=names, use_threads=False):
        check_cells(path, (rows := rows + batch.num_rows) * len(packed))
        for j, column in zip(flat, batch.columns, strict=True):
            check_unpacked(path, size := size + _size_of_texts(column))
            packed[j].append(BETWEEN_CELLS.join(_texts(column, layout)))
    for j in nested:
        packed[j].append(BETWEEN_CELLS * (rows - 1))
    pandas = schema.pandas_metadata or {}
    index = pandas.get("index_columns", [])
    declared = [
        it.get("field_name") for it in pandas.get("columns", []) if it.get("pandas_type") == "categorical"
    ]
    categorical = frozenset(j for j, name in enumerate(schema.names) if name in declared)
    literal = frozenset(j for j, kind in enumerate(schema.types) if _is_text(kind))
    row_names = tuple(j for j, name in enumerate(schema.names) if name in index)
    columns = Columns(str(path), len(packed), [name.strip() for name in schema.names], row_names)
    return Grid(
        columns, packed, range(1, rows + 1), [], nested=nested, literal=literal, categorical=categorical
    )


def _is_text(kind: Any) -> bool:
    import pyarrow as pa

    return bool(pa.types.is_dictionary(kind))  # as which every column of text is read


def _is_nested(kind: Any) -> bool:
    import pyarrow as pa

    return bool(pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType))


def _size_of_texts(column: Any) -> int:
    import pyarrow as pa
    import pyarrow.compute as pc

    if not pa.types.is_dictionary(column.type):
        return 0
    return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0


def _texts(column: Any, layout: Layout) -> list[str]:
    """Return the cells as the table reads them: numbers with all their digits and the user's decimal mark."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(column.type):
        cells = column.dictionary_decode().cast(pa.large_binary()).fill_null(b"").to_pylist()
        return [cell.decode(errors="replace").replace(BETWEEN_CELLS, "").strip() for cell in cells]
    if pa.types.is_floating(column.type):
        column = column.cast(pa.float64())
    if pa.types.is_temporal(column.type) or pa.types.is_fixed_size_binary(column.type):
        return ["" if value is None else str(value) for value in column.to_pylist()]
    texts = column.cast(pa.string()).fill_null("")
    return list((pc.replace_substring(texts, ".", ",") if layout.decimal == "comma" else texts).to_pylist())


def _recognize(path: Path, parameters: Mapping[str, str]) -> str | None:
    if not is_parquet(path):
        return None
    return read_parquet(path, Layout.from_text(parameters)).usual_problem(parameters)


FORMAT = FileFormat("Parquet", _recognize)
