"""The cone program, which a problem offers as `structure={"cone_program": ...}` and a method reads."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from optbench.contract.arrays import Vector, frozen
from optbench.kit.internal.witnesses import Witness, near_descent_ray, near_farkas_vector

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ASYMMETRY = 1e-12  # relative to the largest entry of a block: the rounding of a product such as UDUᵀ
_PRODUCT_ROUNDING = 1e-15  # of an entry of Ax, relative to its terms
_MOST_EXCUSED = 1e-4  # the relative violation beyond which rounding is no excuse
_CURVED_ERROR = 1e-9  # of a method's witness, since no projection mends the violation of a curved cone


@dataclass(frozen=True)
class Cones:
    """A product of cones, whose rows come in the order of the attributes.

    Attributes:
        zero: The number of equalities, s = 0.
        nonnegative: The number of inequalities, s ≥ 0.
        second_order: The length of each cone s₀ ≥ ‖(s₁, s₂, …)‖.
        semidefinite: The order d of each cone S ⪰ 0. Such a cone takes d² rows: the whole symmetric matrix.
    """

    zero: int = 0
    nonnegative: int = 0
    second_order: tuple[int, ...] = ()
    semidefinite: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "second_order", tuple(map(int, self.second_order)))
        object.__setattr__(self, "semidefinite", tuple(map(int, self.semidefinite)))
        if min(self.zero, self.nonnegative) < 0 or min((1, *self.second_order, *self.semidefinite)) < 1:
            raise ValueError(f"a cone cannot have these sizes: {self}")

    @property
    def rows(self) -> int:
        """The number of rows of all cones together."""
        return self.zero + self.nonnegative + sum(self.second_order) + sum(d * d for d in self.semidefinite)

    @property
    def nonnegative_rows(self) -> slice:
        """The rows of the inequalities."""
        return slice(self.zero, self.zero + self.nonnegative)

    @property
    def second_order_rows(self) -> list[slice]:
        """The rows of each second-order cone."""
        ends = accumulate(self.second_order, initial=self.zero + self.nonnegative)
        return [slice(*pair) for pair in pairwise(ends)]

    @property
    def semidefinite_rows(self) -> list[slice]:
        """The rows of each semidefinite cone."""
        first = self.zero + self.nonnegative + sum(self.second_order)
        ends = accumulate((d * d for d in self.semidefinite), initial=first)
        return [slice(*pair) for pair in pairwise(ends)]

    def triangles(self) -> csr_array:
        """Return the isometry that takes each symmetric block to its upper triangle, by columns."""
        from scipy.sparse import block_diag, csr_array, eye_array

        blocks = [eye_array(self.zero + self.nonnegative + sum(self.second_order))]
        for d in self.semidefinite:
            i, j = np.tril_indices(d)
            weights = np.tile(np.where(i == j, 0.5, math.sqrt(0.5)), 2)
            positions = np.tile(np.arange(i.size), 2), np.concatenate([i * d + j, j * d + i])
            blocks.append(csr_array((weights, positions), shape=(i.size, d * d)))
        return block_diag(blocks, format="csr")

    def identity(self) -> Vector:
        """Return e: 0 for an equality, 1 for an inequality, (1, 0, …, 0) and I for the other cones."""
        heads = [np.eye(1, length)[0] for length in self.second_order]
        matrices = [np.eye(d).ravel() for d in self.semidefinite]
        return np.concatenate([np.zeros(self.zero), np.ones(self.nonnegative), *heads, *matrices])

    def violations(self, s: Vector) -> Vector:
        """Return each row's violation: |s| for an equality, else the least t ≥ 0 with s + te in the cone."""
        if not np.isfinite(s).all():
            return np.full(self.rows, np.inf)
        missed = -s
        missed[: self.zero] = abs(s[: self.zero])
        for rows in self.second_order_rows:
            missed[rows] = np.linalg.norm(s[rows][1:]) - s[rows][0]
        for d, rows in zip(self.semidefinite, self.semidefinite_rows, strict=True):
            missed[rows] = -np.linalg.eigvalsh(s[rows].reshape(d, d))[0]
        return np.maximum(missed, 0.0)

    def largest(self, values: Vector) -> Vector:
        """Return for each row the largest value in its cone. An equality or inequality is its own cone."""
        largest = values.copy()
        for rows in self.second_order_rows + self.semidefinite_rows:
            largest[rows] = values[rows].max()
        return largest

    def symmetrized(self, s: Vector) -> Vector:
        """Return s with each semidefinite block replaced by its symmetric part."""
        return (s + s[_mirror(self)]) / 2


@dataclass(frozen=True, eq=False)
class ConeProgram:
    """Minimize ½xᵀPx + qᵀx + constant over free x, subject to s = b − Ax lying in the cones.

    Matrices may be given dense or sparse; they are kept as read-only `scipy.sparse.csr_array`. The witness
    of a `Certificate` is a z in the dual cone with Aᵀz = 0 and bᵀz < 0 for "infeasible", and an x with
    Px = 0, −Ax in the cones and qᵀx < 0 for "unbounded".

    Attributes:
        q: The linear cost.
        A: One row for each row of the cones, one column for each variable.
        b: The right side.
        cones: What each row means.
        P: Symmetric and positive semidefinite; zero by default.
        constant: Added to the objective.
        recover: For a program whose variables are not the problem's point, such as one lifted by an
            epigraph variable, the function that gives the point: `lambda x: x[:n]`.
    """

    q: Vector
    A: csr_array
    b: Vector
    cones: Cones
    _: KW_ONLY
    P: csr_array = None
    constant: float = 0.0
    recover: Callable[[Vector], Vector] | None = None

    def __post_init__(self) -> None:
        q, b = frozen(self.q), frozen(self.b)
        A, P = _frozen_matrix(self.A), _frozen_matrix((q.size, q.size) if self.P is None else self.P)
        for name, value in {"q": q, "b": b, "A": A, "P": P, "constant": float(self.constant)}.items():
            object.__setattr__(self, name, value)
        m, n = self.cones.rows, q.size
        if (q.shape, b.shape, A.shape, P.shape) != ((n,), (m,), (m, n), (n, n)):
            shapes = f"q {q.shape}, b {b.shape}, A {A.shape}, P {P.shape}"
            raise ValueError(f"these shapes do not fit {n} variables and cones of {m} rows: {shapes}")
        if not (math.isfinite(self.constant) and all(np.isfinite(v).all() for v in (q, b, A.data, P.data))):
            raise ValueError("the data of a cone program must be finite: leave out the rows that are not")
        self._make_symmetric()

    def _make_symmetric(self) -> None:
        """Remove asymmetry at rounding level, which rescaling could magnify. Reject larger asymmetry."""
        transposes = {"P": self.P.T}
        if self.cones.semidefinite:
            mirror = _mirror(self.cones)
            transposes |= {"A": self.A[mirror], "b": self.b[mirror]}
        for name, transpose in transposes.items():
            given = getattr(self, name)
            difference = given - transpose
            asymmetry = _largest_entry(difference)
            if asymmetry and self._is_asymmetric(name, given, difference):
                raise ValueError(
                    "P must be symmetric: give both of its triangles"
                    if name == "P"
                    else "the rows of a semidefinite cone must hold symmetric matrices, in A and in b"
                )
            if asymmetry:
                freeze = frozen if name == "b" else _frozen_matrix
                object.__setattr__(self, name, freeze((given + transpose) / 2))

    def _is_asymmetric(self, name: str, given: Vector | csr_array, difference: Vector | csr_array) -> bool:
        """Judge each semidefinite cone, and each diagonal block of P, against its own largest entry."""
        from scipy.sparse.csgraph import connected_components

        sizes = _largest_in_rows(given)
        if name == "P":
            count, labels = connected_components(given, directed=False)
            largest = np.zeros(count)
            np.maximum.at(largest, labels, sizes)
            sizes = largest[labels]
        else:
            # A block of A may hold nothing but rounding beside its block of b, and the reverse.
            beside = _largest_in_rows(self.b if name == "A" else self.A)
            sizes = self.cones.largest(np.maximum(sizes, np.minimum(beside, sizes.max())))
        return bool((_largest_in_rows(difference) > _ASYMMETRY * sizes).any())

    def objective(self, x: Vector) -> float:
        """Return ½xᵀPx + qᵀx + constant."""
        return float(x @ (self.P @ x / 2 + self.q)) + self.constant

    def point(self, x: Vector) -> Vector:
        """Return the problem's point for the program's variables."""
        return x if self.recover is None else self.recover(x)

    def violation(self, x: Vector) -> float:
        """Return the largest violation of a constraint, relative to the constraint's own size.

        The size of row i is |bᵢ| + min(1, maxⱼ|Aᵢⱼ|). A second-order cone has the size of its largest row,
        and a semidefinite block is scaled on both sides by the sizes of its diagonal. A large x excuses
        only the rounding of Ax, and of the computed residual never more than 1e-4 of the size.
        """
        cones, sizes = self.cones, self._sizes
        s = (self.b - self.A @ x) / sizes
        rounding = cones.largest(_PRODUCT_ROUNDING * (self._magnitudes @ abs(x)) / sizes)
        missed = cones.violations(s)
        missed[self._forced_zeros] = np.fmax(missed[self._forced_zeros], abs(s[self._forced_zeros]))
        return float((missed - np.fmin(rounding, _MOST_EXCUSED)).max(initial=0))

    @cached_property
    def _forced_zeros(self) -> NDArray[np.intp]:
        """The entries beside a diagonal that is always 0. A large x would hide them from the eigenvalues."""
        cones, empty = self.cones, (np.diff(self.A.indptr) == 0) & (self.b == 0)
        forced = np.zeros(cones.rows, dtype=bool)
        for d, rows in zip(cones.semidefinite, cones.semidefinite_rows, strict=True):
            forced[rows] = np.repeat(empty[rows][:: d + 1], d)
        return np.flatnonzero(forced)

    @cached_property
    def _magnitudes(self) -> csr_array:
        return abs(self.A)

    @cached_property
    def _sizes(self) -> Vector:
        """The divisor of each row, which maps each cone onto itself."""
        cones, entries = self.cones, self._magnitudes.tocoo()
        largest = np.zeros(cones.rows)
        np.maximum.at(largest, entries.row, entries.data)
        own = abs(self.b) + np.minimum(largest, 1)
        sizes = cones.largest(own)
        sizes[sizes == 0] = 1
        for d, rows in zip(cones.semidefinite, cones.semidefinite_rows, strict=True):
            diagonal = own[rows][:: d + 1]
            roots = np.sqrt(np.where(diagonal > 0, diagonal, min(1, sizes[rows][0])))
            sizes[rows] = np.outer(roots, roots).ravel()
        return sizes

    def is_farkas_vector(self, z: Vector, *, exact: bool = True) -> bool:
        """Tell whether z proves that no point is feasible.

        Each entry of Aᵀz may be up to 1e-5 of the terms in its sum. Such a z is repaired, and the answer
        is True only if the result is an exact witness for the data as written, which can take seconds.
        A method passes `exact=False`, to ask only whether a repair in floating point holds to rounding.
        """
        return _is_accepted(near_farkas_vector(self, z), exact)

    def is_descent_ray(self, x: Vector, *, exact: bool = True) -> bool:
        """Tell whether x, repaired in the same way, proves that the program is unbounded if feasible."""
        return _is_accepted(near_descent_ray(self, x), exact)


def _is_accepted(witness: Witness | None, exact: bool) -> bool:
    if witness is None:
        return False
    return witness.is_proved() if exact else witness.holds_to_rounding(_CURVED_ERROR)


def _mirror(cones: Cones) -> NDArray[np.intp]:
    """Return the permutation of the rows that transposes each semidefinite block."""
    mirror = np.arange(cones.rows)
    for d, rows in zip(cones.semidefinite, cones.semidefinite_rows, strict=True):
        mirror[rows] = mirror[rows].reshape(d, d).T.ravel()
    return mirror


def _frozen_matrix(source: object) -> csr_array:
    from scipy.sparse import csr_array

    matrix = csr_array(source, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    for part in (matrix.data, matrix.indices, matrix.indptr):
        part.setflags(write=False)
    return matrix


def _largest_in_rows(array: Vector | csr_array) -> Vector:
    return abs(array) if isinstance(array, np.ndarray) else abs(array).max(axis=1).toarray().ravel()


def _largest_entry(array: Vector | csr_array) -> float:
    return float(np.abs(array if isinstance(array, np.ndarray) else array.data).max(initial=0))
