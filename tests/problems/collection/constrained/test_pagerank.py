import re

import numpy as np
import pytest

import optbench
from optbench import InputError
from optbench_problems.collection.constrained.pagerank import pagerank
from public_data import data_file, optima

# Node 5 has a self-loop and a repeated arc, and node 9 has no arc out.
ARCS = "2 5\n2 9\n5 5\n5 2\n5 2\n"
G = 0.85 * np.array([[0, 1 / 2, 1 / 3], [1 / 2, 1 / 2, 1 / 3], [1 / 2, 0, 1 / 3]]) + 0.05
PATTERN = "%%MatrixMarket matrix coordinate pattern general\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "graph").write_text(text, encoding="utf-8")
        return str(tmp_path / "graph")

    return write


@pytest.mark.parametrize("text", [ARCS, f"{PATTERN}9 9 5\n{ARCS}"])
def test_the_minimizer_is_the_fixed_point_of_the_google_matrix(file, text):
    problem = pagerank(data=file(text))
    assert G @ problem.minimizer == pytest.approx(problem.minimizer, abs=1e-15)
    assert problem.minimizer.sum() == pytest.approx(1)
    assert problem.constants["L"] >= np.linalg.norm(G - np.eye(3), 2) ** 2


@pytest.mark.parametrize("norm", ["squared", "l1", "max"])
def test_the_objective_is_the_chosen_norm(file, norm):
    problem, x = pagerank(data=file(ARCS), norm=norm), np.array([0.7, 0.1, 0.2])
    r = G @ x - x
    expected = {"squared": r @ r / 2, "l1": abs(r).sum(), "max": abs(r).max()}
    assert problem.oracles["value"](x) == pytest.approx(expected[norm])
    assert problem.oracles["value"](problem.minimizer) <= problem.optimum.accuracy


def test_an_undirected_arc_leads_both_ways(file):
    hub = (1 + 2 * 0.85) / (3 * 1.85)
    ranks = pagerank(data=file("0 1\n0 2\n"), undirected=True).minimizer
    assert ranks == pytest.approx([hub, (1 - hub) / 2, (1 - hub) / 2])


def test_a_matrix_that_is_not_square_is_no_graph(file):
    with pytest.raises(InputError, match="needs a square matrix"):
        pagerank(data=file(f"{PATTERN}2 3 1\n1 2\n"))


@pytest.mark.parametrize("row", optima("pagerank"))
def test_public_graphs_have_the_known_top_ranks(row):
    problem = pagerank(data=str(data_file(row["file"])))
    nodes, ranks = zip(*re.findall(r"(\d+):(0\.\d+)", row["note"]), strict=True)
    assert np.sort(problem.minimizer)[:-4:-1] == pytest.approx([float(rank) for rank in ranks], rel=1e-10)
    assert tuple(re.findall(r"(\d+) \(", problem.notes[-1])) == nodes


@pytest.mark.parametrize(
    ("n", "degree", "norm"), [(3, 1, "squared"), (7, 3, "l1"), (60, 59, "max"), (1001, 5, "squared")]
)
def test_a_regular_graph_is_solved_at_the_start(file, n, degree, norm):
    arcs = "".join(f"{i} {(i + k + 1) % n}\n" for i in range(n) for k in range(degree))
    [run] = optbench.compare(pagerank(data=file(arcs), norm=norm), "subgradient", jobs=1).summary.iloc
    assert (run.status, run.iterations) == ("solved", 0)
