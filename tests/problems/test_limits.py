"""A size that is only claimed is refused before memory is taken for it."""

import hashlib
import os
import re
import tracemalloc

import pytest
import scipy.sparse  # noqa: F401 - so that importing it is not counted

import optbench
from optbench import InputError
from optbench.catalog.parameters import parameters_of
from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench_problems.formats import delimited, grid
from optbench_problems.formats.layout import Layout

CATALOG = Catalog.load([])
NO_SIZES = ("seed", "header", "horizon")
SIZES = [
    f"{entry.name}:{parameter.key}=1e10"
    for entry in CATALOG.entries("problems")
    for parameter in parameters_of(entry.item.function).values()
    if "an integer" in parameter.accepts and "≤" not in parameter.accepts and parameter.key not in NO_SIZES
]


def refusal(text):
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as caught:
            choose_problems(CATALOG, [text], {})[0].build()
        assert tracemalloc.get_traced_memory()[1] < 2 * 10**7
    finally:
        tracemalloc.stop()
    return str(caught.value)


@pytest.mark.parametrize("text", SIZES)
def test_every_size_parameter_has_a_limit(text):
    assert not re.search("memory|cannot be built", refusal(text))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"1 1:1\n-1 {10**12}:1", "line 2: the index 1000000000000 is above the limit"),
        ("%%MatrixMarket matrix array real general\n9000000 9000000\n1", "line 2: announces 81000000000000"),
        (f"0 1\n1 2\n2 {10**18}", "line 3: expected two node ids"),
        (f"<NUMBER OF LINKS> 1\n1 {10**15} 1 1 1 1 1", "from 0 of at most 15 digits"),
        ("1\n1\n9000\n1\n1 1 1 1 1", "line 3: the blocks have 9,000 rows in all, and most of them have no"),
        ("1\n1\n1e200\n1\n1 1 1 1 1", "line 3: the sizes of the blocks must be at most 100,000,000"),
    ],
)
def test_a_short_file_cannot_claim_a_huge_size(tmp_path, content, cause):
    (path := tmp_path / "file").write_text(content)
    assert cause in refusal(str(path))


@pytest.mark.parametrize(
    ("line", "gibibytes"),
    [("1 1:1\n", 16), ("1,2,3\n", 1), ("%%MatrixMarket\n", 1), ("ROWS\n N c\n", 1)],
    ids=["LIBSVM", "CSV", "Matrix Market", "MPS"],
)
def test_a_file_that_is_too_large_is_refused_unread(tmp_path, monkeypatch, line, gibibytes):
    monkeypatch.delattr(hashlib, "file_digest")
    (path := tmp_path / "file").write_text(line * 30_000)
    os.truncate(path, gibibytes * 2**30 + 1)  # the rest is a hole, which takes no room
    try:
        assert f"more than {gibibytes} GiB of text, which is the limit" in refusal(str(path))
    finally:
        path.unlink()


@pytest.mark.parametrize("row", ["1,2,3", "1  2  3", '"1","2,000.5","3"'])
def test_the_cells_of_a_table_are_limited(tmp_path, monkeypatch, row):
    monkeypatch.setattr(grid, "CELL_LIMIT", 30)
    (path := tmp_path / "file").write_text(f"{row}\n" * 10)
    assert len(delimited.split_grid(path, Layout()).lines) == 10
    path.write_text(f"{row}\n" * 11)
    assert "more than 30 cells, which is the limit" in refusal(str(path))


def test_too_many_runs_are_refused():
    many = ",".join(map(str, range(1, 1002)))
    with pytest.raises(InputError, match="seeds must be at most 100,000"):
        optbench.compare("quadratic", seeds=10**9)
    with pytest.raises(InputError, match="1,001 × 1,001 × 1; the limit is 1,000,000 runs"):
        optbench.compare(f"quadratic:seed={many}", f"l-bfgs:memory={many}")
    with pytest.raises(InputError, match="has 1,002,001 points; the limit is 100,000"):
        optbench.compare(f"quadratic:seed={many}:n={many}")


def test_a_lack_of_memory_is_bad_input():
    def vast():
        return bytearray(2**60)

    with pytest.raises(InputError, match="vast does not fit in the memory that is free"):
        optbench.compare(vast)
