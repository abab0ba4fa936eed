"""Gives a problem's functions their own copies of arrays, and copies the arrays that they return.

An oracle may write into its argument, or return the same buffer on every call. Without copies, it would
change the method's iterate or its earlier gradients, and with them the counts and the verdicts.
"""

from collections.abc import Callable
from dataclasses import replace
from inspect import CO_VARARGS, CO_VARKEYWORDS
from typing import Any

import numpy as np

from optbench.contract.problem import Problem, Query

_ONE_COORDINATE = ("partial_derivative", "partial_on_line")
_LARGE = 1000
"""Above this dimension a copy can take longer than a coordinate oracle, which so gets a read-only view."""

_Function = Callable[..., Any]


def with_isolated_oracles(problem: Problem) -> Problem:
    """Return the problem with oracles that share no array with their caller."""

    def isolated(kind: str, oracle: _Function | Query) -> _Function | Query:
        protect = _read_only if kind in _ONE_COORDINATE and problem.start.size > _LARGE else _copied
        if isinstance(oracle, Query):
            exact = oracle.exact and _isolated(oracle.exact, protect)
            return replace(oracle, function=_isolated(oracle.function, protect), exact=exact)
        return _isolated(oracle, protect)

    return replace(
        problem, oracles={kind: isolated(kind, oracle) for kind, oracle in problem.oracles.items()}
    )


def with_isolated_measures(problem: Problem) -> Problem:
    """Return the problem with an objective, a violation and measures that cannot change their argument."""
    given = {name: getattr(problem, name) for name in ("objective", "composite", "violation")}
    fields: dict[str, Any] = {
        name: function and _isolated(function, _copied) for name, function in given.items()
    }
    measures = {name: _isolated(measure, _copied) for name, measure in problem.measures.items()}
    return replace(problem, measures=measures, **fields)


def takes_only_x(function: _Function) -> bool:
    """Tell whether a wrapper `call(x)` accepts every call that the function does."""
    code = getattr(function, "__code__", None)
    if code is None or code.co_kwonlyargcount or code.co_flags & (CO_VARARGS | CO_VARKEYWORDS):
        return False
    names = code.co_varnames[hasattr(function, "__self__") : code.co_argcount]
    return names == ("x",) and not function.__defaults__


def _isolated(function: _Function, protect: Callable[[Any], Any]) -> _Function:
    def of_one_point(x: Any) -> Any:
        return _copied(function(protect(x)))

    def of_anything(*arguments: Any, **named: Any) -> Any:
        return _copied(function(*map(protect, arguments), **{key: protect(it) for key, it in named.items()}))

    return of_one_point if takes_only_x(function) else of_anything


def _copied(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        return item.copy(order="K")
    if type(item) in (tuple, list):
        return type(item)(map(_copied, item))
    return item.copy() if hasattr(item, "nnz") else item  # a sparse matrix


def _read_only(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        item = item.view()
        item.setflags(write=False)
    return item
