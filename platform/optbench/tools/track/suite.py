"""`optbench.asv_suite`. Its signature cannot change, because current benchmarks call it in old commits."""

import re
import sys
from collections.abc import Set
from functools import cache
from typing import Any

from optbench.catalog.plugins import installed_plugins
from optbench.comparison.experiment import Experiment
from optbench.contract.errors import InputError
from optbench.contract.naming import Names, as_names
from optbench.storage.settings import DEFAULT_BUDGET, DEFAULT_TOL
from optbench.tools.track.benchmarks import RUN_SECONDS, Benchmarks, count_benchmark, time_benchmark
from optbench.tools.track.counts import TOTALS, benchmark_name, in_words

_SEEDS = 3
_preload_plugins = cache(installed_plugins)


def asv_suite(
    title: str,
    *,
    problems: Names,
    methods: Names,
    tol: float = DEFAULT_TOL,
    budget: float = DEFAULT_BUDGET,
    iterations: int | None = None,
    counts: Names = "cost",
    timed: Names = (),
) -> type:
    """Return a class of asv benchmarks: what each method spends to reach `tol` on each problem.

        SmoothProblems = asv_suite("Smooth problems", problems=["quadratic"], methods=["fista"])

    Args:
        title: Shown on the site. The history is stored under the title in CamelCase, like the variable above.
        problems: Names with parameters. List them literally: they must be the same for every commit.
        methods: Names with parameters, also listed literally. A pair is n/a if the method does not apply to
            the problem, or if a commit lacks either.
        tol: The error at which a run is solved.
        budget: The cost at which a run is stopped. Its counts are then 1e12.
        iterations: A limit on iterations that acts like `budget`. It is also the horizon of methods that
            need one.
        counts: What to track: "cost", "iterations", or kinds of call such as "gradient".
        timed: The methods, among `methods`, whose time is tracked too.

    Raises:
        InputError: For arguments that could never give a count.
    """
    problems, methods, counts, timed = map(_ordered, (problems, methods, counts, timed))
    limits = Experiment(
        tol=tol, budget=budget, iterations=iterations, timeout=RUN_SECONDS, seeds=_SEEDS, exact=True
    )
    name = "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", title))
    caller = sys._getframe(1).f_globals
    taken = {item.__name__ for item in caller.values() if isinstance(item, type)}
    faults = {
        "needs a title that starts with a letter": not name.isidentifier(),
        "has the title of another suite in its file": name in taken,
        "needs a problem, a method and a count": not (problems and methods and counts),
        "needs a tol above 0": not limits.settings.tol,
        "has a count that is not a kind of call": not all(count.isidentifier() for count in counts),
        "times a method that it does not list": not set(timed) <= set(methods),
    }
    if fault := next((fault for fault, applies in faults.items() if applies), None):
        raise InputError(f"The suite {title!r} {fault}.")

    _preload_plugins()  # asv forks every benchmark from this process
    options = f"--tol {_short(tol)} --budget {_short(budget)}"
    options += f" --iterations {_short(iterations)}" if iterations else ""
    options += f" --seeds {_SEEDS} --exact"
    members: dict[str, Any] = {benchmark_name(count): count_benchmark(count) for count in counts}
    for count, benchmark in zip(counts, members.values(), strict=True):
        benchmark.pretty_name = f"{title}: {in_words(count)} to {_short(tol)}"
        benchmark.unit = TOTALS.get(count, "calls")
    if timed:
        members["time_to_tolerance"] = benchmark = time_benchmark()
        benchmark.pretty_name = f"{title}: time to {_short(tol)}"
        benchmark.params = (problems, timed)
    for benchmark in members.values():
        benchmark.pretty_source = f"bench compare PROBLEM -m METHOD {options}"
    # Under other limits the numbers mean something else, so the limits serve as asv's benchmark version.
    members |= {"limits": limits, "params": (problems, methods), "version": options}
    return type(name, (Benchmarks,), {**members, "__module__": caller.get("__name__")})


def _ordered(names: Names) -> list[str]:
    """Return a list that is the same in every process, since asv passes a position in it."""
    return sorted(as_names(names)) if isinstance(names, Set) else list(as_names(names))


def _short(number: float) -> str:
    """Format a number exactly, and the same way for an int as for a float: 1e-6, 0.03, 2000."""
    return repr(float(number)).removesuffix(".0").replace("e-0", "e-")
