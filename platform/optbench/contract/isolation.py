"""Gives a problem's functions their own copies of arrays, and copies the arrays that they return.

An oracle may write into its argument, or return the same buffer on every call. Without copies, it would
change the method's iterate or its earlier gradients, and with them the counts and the verdicts.
"""

import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from inspect import CO_VARARGS, CO_VARKEYWORDS
from typing import Any

import numpy as np

from optbench.contract.problem import Problem, Query

CACHED_FUNCTION = type(functools.cache(print))
"""The type of what `functools.cache` returns. A copy of a problem must not share such a cache."""

_ONE_COORDINATE = ("partial_derivative", "partial_on_line")
_LARGE = 4096
"""Copying an array of more entries is taken off the clock, and takes longer than a coordinate oracle."""
_WATCHED_CALLS = 100

_Function = Callable[..., Any]


def with_empty_cache(function: _Function, parameters: Mapping[str, Any]) -> object:
    """Wrap a function in a new cache. Picklers restore a `CACHED_FUNCTION` through this."""
    return functools.lru_cache(**parameters)(function)


def copy_large(array: Any) -> Any:
    """Copy a large array. In a run's process, the stopwatch wraps this function to pause during the copy."""
    return array.copy(order="K") if isinstance(array, np.ndarray) else array.copy()


def with_isolated_oracles(problem: Problem) -> Problem:
    """Return the problem with oracles that share no array with their caller."""

    def isolated(kind: str, oracle: _Function | Query) -> _Function | Query:
        wrap = _watched if kind in _ONE_COORDINATE and problem.start.size > _LARGE else _isolated
        if isinstance(oracle, Query):
            return replace(oracle, function=wrap(oracle.function), exact=oracle.exact and wrap(oracle.exact))
        return wrap(oracle)

    return replace(
        problem, oracles={kind: isolated(kind, oracle) for kind, oracle in problem.oracles.items()}
    )


def with_isolated_measures(problem: Problem) -> Problem:
    """Return the problem with an objective, a violation and measures that cannot change their argument."""
    given = {name: getattr(problem, name) for name in ("objective", "composite", "violation")}
    fields: dict[str, Any] = {name: function and _isolated(function) for name, function in given.items()}
    measures = {name: _isolated(measure) for name, measure in problem.measures.items()}
    return replace(problem, measures=measures, **fields)


def takes_only_x(function: _Function) -> bool:
    """Tell whether a wrapper `call(x)` accepts every call that the function does."""
    code = getattr(function, "__code__", None)
    if code is None or code.co_kwonlyargcount or code.co_flags & (CO_VARARGS | CO_VARKEYWORDS):
        return False
    names = code.co_varnames[hasattr(function, "__self__") : code.co_argcount]
    return names == ("x",) and not function.__defaults__


def _isolated(function: _Function) -> _Function:
    def of_one_point(x: Any) -> Any:
        return _copied(function(_copied(x)))

    def of_anything(*arguments: Any, **named: Any) -> Any:
        return _copied(function(*map(_copied, arguments), **{key: _copied(it) for key, it in named.items()}))

    return of_one_point if takes_only_x(function) else of_anything


def _watched(function: _Function) -> _Function:
    """Copy the arguments only as long as the function has written into one in its latest calls."""
    calls_left = _WATCHED_CALLS

    def call(*arguments: Any, **named: Any) -> Any:
        nonlocal calls_left
        if not calls_left:
            return function(*arguments, **named)
        copies = [_copied(argument) for argument in arguments]
        answer = function(*copies, **named)
        calls_left = calls_left - 1 if all(map(np.array_equal, copies, arguments)) else _WATCHED_CALLS
        return answer

    return call


def _copied(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        return item.copy(order="K") if item.size <= _LARGE else copy_large(item)
    if type(item) in (tuple, list):
        return type(item)(map(_copied, item))
    return copy_large(item) if hasattr(item, "nnz") else item  # a sparse matrix
