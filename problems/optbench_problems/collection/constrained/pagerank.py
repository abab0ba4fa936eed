"""PageRank (Brin and Page 1998), as the point of the simplex that the Google matrix leaves in place."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Gt, Le
from numpy.typing import NDArray

from optbench import InputError, Optimum, Problem, Vector, problem
from optbench.kit.parameters import Seed
from optbench_problems.datasets.loading import refuse_with_data, refuse_without_data
from optbench_problems.formats.arrays import is_array_file
from optbench_problems.formats.edge_list import read_edge_list
from optbench_problems.formats.layout import Layout
from optbench_problems.formats.matrix_files import read_matrix
from optbench_problems.formats.matrix_market import is_matrix_market
from optbench_problems.geometry import Simplex, constrain
from optbench_problems.numerics.accuracy import EPSILON
from optbench_problems.numerics.last_point_cache import LastCall
from optbench_problems.numerics.matrices import read_only, transposed
from optbench_problems.numerics.notes import Note
from optbench_problems.numerics.spectrum import squared_norm_bound

_Arcs = NDArray[np.int64]

_ARCS_PER_NODE = 5  # of a generated graph
_RANKS_SHOWN = 3
_CURVATURE = 8.0  # bounds ‖(G − I)(eᵢ − eⱼ)‖², since a column of G − I has length √2 at most


class _Residual:
    """x ↦ Gx − x, for the Google matrix G = αP + 1uᵀ with the sparse P of the links."""

    def __init__(self, arcs: _Arcs, n: int, damping: float) -> None:
        from scipy.sparse import csr_array, eye_array

        tails, heads = arcs.T
        degree = np.bincount(tails, minlength=n)
        links = csr_array((damping / degree[tails], (heads, tails)), shape=(n, n))
        self._sparse = read_only(links - eye_array(n, format="csr"))
        self._sparse_transposed = transposed(self._sparse)
        self._u = np.where(degree > 0, 1 - damping, 1.0) / n

    def __call__(self, x: Vector) -> Vector:
        return np.asarray(self._sparse @ x + self._u.dot(x))

    def adjoint(self, y: Vector) -> Vector:
        return np.asarray(self._sparse_transposed @ y + self._u * y.sum())

    def norm_bound(self) -> float:
        teleport = math.sqrt(self._u.size) * float(np.linalg.norm(self._u))
        return math.sqrt(squared_norm_bound(self._sparse)) + teleport


@problem
def pagerank(
    *,
    data: str | None = None,
    damping: Annotated[float, Gt(0), Le(0.999)] = 0.85,
    norm: Literal["squared", "l1", "max"] = "squared",
    undirected: bool = False,
    n: Annotated[int, Ge(2), Le(10**6)] | None = None,
    seed: Seed = 0,
    matrix: str | None = None,
) -> Problem:
    """PageRank: minimize a norm of Gx − x over the simplex, from its centre. The optimum is 0.

    The nodes are the ids that occur, in increasing order. A node with no arc out jumps to any node, and a
    self-loop counts as an arc.

    Args:
        data: An edge list, or a Matrix Market, NumPy or MATLAB file whose entry (i, j) is an arc from i to
            j. Without it, a graph is generated.
        damping: The probability of following an arc rather than jumping to any node.
        norm: squared is ½‖Gx − x‖₂², which is smooth; l1 and max are ‖Gx − x‖₁ and ‖Gx − x‖∞.
        undirected: Each arc also leads back.
        n: The number of generated nodes; 100 by default.
        seed: Picks the generated graph.
        matrix: The array of a .npz or .mat file; by default A or the only matrix.
    """
    notes: list[str] = []
    if data is None:
        refuse_without_data(Layout(matrix=matrix))
        arcs = _generate(n or 100, seed)
    else:
        refuse_with_data(n=n, seed=seed or None)
        arcs, notes = _read(Path(data).expanduser(), matrix)
    ids, arcs = np.unique(np.vstack([arcs, arcs[:, ::-1]]) if undirected else arcs, return_inverse=True)
    size = len(ids)
    distinct = np.column_stack(np.divmod(np.unique(arcs.reshape(-1, 2) @ (size, 1)), size))
    if data is not None and not undirected and 2 * len(distinct) < arcs.size:
        notes.append("repeated arcs count once")
    residual, simplex = _Residual(distinct, size, damping), Simplex(size)
    ranks = _ranks(residual, simplex.centre, damping)
    top = ", ".join(f"{ids[i]} ({ranks[i]:.9g})" for i in np.argsort(-ranks, kind="stable")[:_RANKS_SHOWN])
    constrained = constrain(_objective(residual, norm, simplex.centre), simplex)
    noise = 4 * math.sqrt(size) * EPSILON * float(ranks.max() if norm == "max" else 1.0)
    return replace(
        constrained,
        constants={**constrained.constants, **({"curvature": _CURVATURE} if norm == "squared" else {})},
        minimizer=ranks,
        optimum=Optimum(0.0, accuracy=noise**2 / 2 if norm == "squared" else noise),
        notes=[
            f"{size:,} nodes, {len(distinct):,} arcs",
            *notes,
            Note(f"the highest ranks are those of {top}", "minimizer"),
        ],
    )


def _ranks(residual: _Residual, centre: Vector, damping: float) -> Vector:
    """Return the fixed point of G. On a regular graph that is the centre, which rounding must not move."""
    if np.abs(residual(centre)).sum() <= 4 * math.sqrt(centre.size) * EPSILON:
        return centre
    ranks = centre
    for _ in range(math.ceil(math.log(EPSILON / 2) / math.log(damping))):  # G contracts by this in the 1-norm
        ranks = ranks + residual(ranks)
    return np.asarray(ranks / ranks.sum())


def _objective(residual: _Residual, norm: str, start: Vector) -> Problem:
    shared = LastCall(residual)
    if norm == "squared":
        return Problem(
            start,
            {
                "value": lambda x: float(np.sum(shared(x) ** 2)) / 2,
                "gradient": lambda x: residual.adjoint(shared(x)),
                "hvp": lambda x, v: residual.adjoint(residual(v)),
            },
            constants={"L": residual.norm_bound() ** 2},
            properties=("convex", "quadratic"),
        )
    order = 1 if norm == "l1" else math.inf

    def subgradient(x: Vector) -> Vector:
        r = shared(x)
        active = norm == "l1" or np.arange(r.size) == np.abs(r).argmax()
        return residual.adjoint(np.sign(r) * active)

    # Each entry of (G − I)ᵀs is at most 2‖s‖∞.
    M = 2 * math.sqrt(start.size) if norm == "l1" else residual.norm_bound()
    oracles = {"value": lambda x: float(np.linalg.norm(shared(x), order)), "subgradient": subgradient}
    return Problem(start, oracles, constants={"M": M}, properties="convex")


def _read(path: Path, matrix: str | None) -> tuple[_Arcs, list[str]]:
    if matrix is None and not (is_array_file(path) or is_matrix_market(path)):
        edges = read_edge_list(path)
        return edges.arcs, list(edges.notes)
    file = read_matrix(path, matrix)
    rows, columns = file.matrix.shape
    if rows != columns or file.matrix.nnz == 0:
        raise InputError(
            f"{path}: a graph needs a square matrix with an entry, not this {rows} × {columns} one"
        )
    arcs = np.column_stack(file.matrix.nonzero()).astype(np.int64) + 1
    notes = [*file.notes, *([] if file.pattern else ["each nonzero is an arc, whatever its value"])]
    if isolated := rows - len(np.unique(arcs)):
        notes.append(f"{isolated:,} nodes with no arc are left out")
    return arcs, notes


def _generate(n: int, seed: int) -> _Arcs:
    """Return arcs from every node that favour the low ids, as links favour a few pages."""
    heads = n * np.random.default_rng(seed).random(n * _ARCS_PER_NODE) ** 2
    return np.column_stack([np.arange(n).repeat(_ARCS_PER_NODE), heads.astype(np.int64)])
