"""Each reader on a file of some thousand lines. `__wrapped__` is the reader without its memory."""

import numpy as np
import pytest

from optbench_problems.formats.delimited import read_delimited
from optbench_problems.formats.edge_list import read_edge_list
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.libsvm import read_libsvm
from optbench_problems.formats.matrix_market import read_matrix_market
from optbench_problems.formats.mps import read_mps
from optbench_problems.formats.sdpa import read_sdpa
from optbench_problems.formats.tntp import read_network

N = 3000
NUMBERS = range(1, N + 1)
TOTAL = N * (N + 1) // 2


@pytest.fixture
def written(tmp_path):
    def write(name, *lines):
        path = tmp_path / name
        path.write_text("\n".join(lines) + "\n")
        return path

    return write


def test_libsvm(benchmark, written):
    path = written("a.svm", *(f"{i % 2} {i}:{i} {N + 1}:0.5" for i in NUMBERS))
    assert benchmark(read_libsvm.__wrapped__, path).features.sum() == TOTAL + N / 2


def test_csv(benchmark, written):
    path = written("a.csv", "u,v,y", *(f"{i / 2},{i / 4},{i % 2}" for i in NUMBERS))
    assert benchmark(read_delimited.__wrapped__, path, Layout()).features.sum() == 0.75 * TOTAL


def test_matrix_market(benchmark, written):
    header = "%%MatrixMarket matrix coordinate real symmetric"
    path = written("a.mtx", header, f"{N} {N} {N}", *(f"{i} {i} {i}" for i in NUMBERS))
    assert benchmark(read_matrix_market.__wrapped__, path).matrix.trace() == TOTAL


def test_mps(benchmark, written):
    columns = (f" x{i} cost {i} sum 1" for i in NUMBERS)
    path = written(
        "a.mps", "NAME a", "ROWS", " N cost", " E sum", "COLUMNS", *columns, "RHS", " r sum 1", "ENDATA"
    )
    program = benchmark(read_mps.__wrapped__, path)
    assert (program.c.sum(), program.A.sum()) == (TOTAL, N)


def test_sdpa(benchmark, written):
    path = written("a.dat-s", "1", "1", f"-{N}", "1.0", *(f"1 1 {i} {i} {i}" for i in NUMBERS))
    assert abs(benchmark(read_sdpa.__wrapped__, path).A.sum()) == TOTAL


def test_tntp(benchmark, written):
    links = (f"{i} {i + 1} {i} 1 1 0.15 4 0 0 1 ;" for i in NUMBERS)
    path = written("a_net.tntp", f"<NUMBER OF LINKS> {N}", "<END OF METADATA>", *links)
    assert benchmark(read_network, path).capacity.sum() == TOTAL


def test_edge_list(benchmark, written):
    path = written("a.txt", *(f"{i} {i + 1}" for i in NUMBERS))
    assert np.array_equal(benchmark(read_edge_list, path).arcs, [[i, i + 1] for i in NUMBERS])
