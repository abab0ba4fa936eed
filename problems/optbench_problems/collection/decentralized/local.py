"""The arrays that a network's oracles answer with, in which no node can read another's row."""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from optbench import Vector

_ENTRYWISE = (np.where, np.clip, np.copy, np.zeros_like, np.ones_like)
_ALONG_ROWS = (np.sum, np.mean, np.max, np.min, np.linalg.norm)
_REFUSAL = "{} could mix the nodes' data without a round: use oracle.laplacian, gather or broadcast"


class Local(NDArrayOperatorsMixin):
    """A matrix whose row i is private to node i.

    It allows what each node can do alone: arithmetic and numpy's other entrywise functions, and sums, means,
    extremes and norms with `axis=1, keepdims=True`. All else is refused.
    """

    __slots__ = ("_rows",)

    def __init__(self, rows: Vector) -> None:
        self._rows = rows

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of nodes, and the length of a row."""
        return self._rows.shape

    def copy(self) -> "Local":
        """Return a copy."""
        return Local(self._rows.copy())

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> "Local":
        out = options.pop("out", (None,))[0]
        if method != "__call__" or ufunc.signature or ufunc.nout != 1 or options:
            _refuse(ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}")
        if out is not None and not isinstance(out, Local):
            _refuse("writing into a plain array")
        return self._by_node(ufunc(*map(_opened, inputs), out=_opened(out)))

    def __array_function__(
        self, function: Callable[..., Any], types: object, inputs: tuple[Any, ...], options: dict[str, Any]
    ) -> "Local":
        is_along_rows = len(inputs) == 1 and options in [{"axis": axis, "keepdims": True} for axis in (1, -1)]
        is_entrywise = len(inputs) == (3 if function in (np.where, np.clip) else 1) and not options
        if not ((function in _ALONG_ROWS and is_along_rows) or (function in _ENTRYWISE and is_entrywise)):
            _refuse(f"numpy's {function.__name__}, as called here,")
        return self._by_node(function(*map(_opened, inputs), **options))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NoReturn:
        _refuse("conversion to a plain array")

    def __optbench_array__(self) -> Vector:
        return self._rows

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(_REFUSAL.format(f".{name}"))

    def __getitem__(self, index: object) -> NoReturn:
        _refuse("indexing")

    def __bool__(self) -> NoReturn:
        _refuse("a truth value")

    def __float__(self) -> NoReturn:
        _refuse("conversion to a number")

    def __repr__(self) -> str:
        return f"Local(shape={self.shape})"

    def _by_node(self, rows: Vector) -> "Local":
        if rows.ndim != 2 or len(rows) != len(self._rows):
            _refuse(f"broadcasting to the shape {rows.shape}")
        return Local(rows)


def rows_of(X: Local | Vector, nodes: int) -> Vector:
    """Return the argument of an oracle as a plain matrix. One that is plain already is common knowledge."""
    rows = np.asarray(_opened(X), dtype=np.float64)
    if rows.ndim != 2 or len(rows) != nodes:
        raise ValueError(
            f"a network's oracle takes a row for each of {nodes} nodes, not the shape {rows.shape}"
        )
    return rows


def _opened(X: Any) -> Any:
    return X._rows if isinstance(X, Local) else X


def _refuse(what: str) -> NoReturn:
    raise TypeError(_REFUSAL.format(what))
