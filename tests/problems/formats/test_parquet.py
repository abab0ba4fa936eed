import decimal
import os
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from optbench_problems.formats import compression, grid
from table_files import built, refusal, rows


@pytest.fixture
def path(tmp_path):
    (import_module if os.environ.get("CI") else pytest.importorskip)("pyarrow")
    return tmp_path / "table"


@pytest.mark.slow
@pytest.mark.parametrize("compressor", ["snappy", "zstd", None])
def test_every_digit_is_kept_and_the_index_is_left_out(path, compressor):
    values = np.random.default_rng(0).standard_normal((7, 3)) * [1e-9, 1, 1e22]
    frame = pd.DataFrame(values, index=[9, 3, 4, 1, 7, 8, 0], columns=["a", "b", "c"])
    frame.to_parquet(path, compression=compressor, row_group_size=3)
    assert rows(path) == values.tolist()
    assert "left out as the names of the rows: column 4 ('__index_level_0__')" in built(path).notes


@pytest.mark.slow
def test_columns_are_read_as_those_of_a_csv_file(path):
    columns = {
        "day": pd.to_datetime(["2024-01-05"] * 3),
        "list": [[1], [2, 3], []],
        "kind": pd.Categorical(["v", "u", "v"]),
        "word": ["p", "q", "q"],
        "new": [True, False, False],
        "count": pd.array([1, 2, None], dtype="Int8"),
        "small": np.float32([0.1, 2, 3]),
        "y": [decimal.Decimal(text) for text in ("1.25", "2.50", "3.00")],
    }
    pd.DataFrame(columns).to_parquet(path)
    message = refusal(path)
    assert all(f"('{name}')" in message for name in ("day", "list", "kind", "word", "count"))
    assert rows(path, "ignore=day+list:categorical=one-hot:incomplete=drop") == [
        [0, 1, 1, 0, 1, 1, float(np.float32(0.1)), 1.25],
        [1, 0, 0, 1, 0, 2, 2, 2.5],
    ]


@pytest.mark.slow
def test_sizes_are_limited(path, monkeypatch):
    pd.DataFrame({"a": pd.Categorical(["u" * 10**4] * 1000), "y": 1}).to_parquet(path)
    monkeypatch.setattr(compression, "FREE_SIZE", 2**20)
    assert "times its size, which is the limit" in refusal(path)
    monkeypatch.setattr(grid, "CELL_LIMIT", 1999)
    assert "more than 1,999 cells" in refusal(path)
    path.write_bytes(path.read_bytes()[:-9])
    assert "truncated or damaged Parquet file" in refusal(path)


def test_a_missing_library_is_named_with_the_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    (path := tmp_path / "table").write_bytes(b"PAR1\x15\x04")
    assert "pyarrow is not installed" in refusal(path)
    assert "pip install '.[data]'" in refusal(path)


@pytest.mark.slow
def test_only_a_null_is_missing_among_texts(path):
    pd.DataFrame({"region": ["NA", "EU", None], "y": ["NA", "EU", "EU"]}).to_parquet(path)
    assert rows(path, "categorical=one-hot:incomplete=drop") == [[0, 1, 1], [1, 0, 0]]
    pd.DataFrame({"a": ["1.5", "NA", "2"], "y": [1, 2, 3]}).to_parquet(path)
    assert rows(path, "incomplete=drop") == [[1.5, 1], [2, 3]]


@pytest.mark.slow
def test_a_category_of_numbers_is_one_hot_or_noted(path):
    pd.DataFrame({"g": pd.Categorical([1, 5, 1]), "y": [1.5, 2, 4]}).to_parquet(path)
    assert rows(path, "categorical=one-hot") == [[1, 0, 1.5], [0, 1, 2], [1, 0, 4]]
    assert rows(path) == [[1, 1.5], [5, 2], [1, 4]]
    assert any("stored as categories, but read as numbers" in note for note in built(path).notes)
