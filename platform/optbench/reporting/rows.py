"""Runs as flat rows. Objective values of a maximization are given with their original sign."""

import math
from collections.abc import Iterator
from typing import Any

from optbench.storage.records import Run

SUMMARY_COLUMNS = (
    *("problem", "method", "family", "seed", "status", "reason", "iterations", "calls", "cost"),
    *(
        "seconds",
        "oracle_seconds",
        "value",
        "optimum",
        "optimum_kind",
        "gap",
        "error",
        "guarantee",
        "tightness",
    ),
)
CHECK_COLUMNS = (
    "problem",
    "method",
    "seed",
    "number",
    "statement",
    "source",
    "measure",
    "verdict",
    "tightness",
    "reason",
)
LOWER_BOUND_COLUMNS = (
    "problem",
    "method",
    "seed",
    "statement",
    "source",
    "measure",
    "tested",
    "beaten",
    "closest",
)
TRACE_COLUMNS = (
    "problem",
    "method",
    "seed",
    "iteration",
    "cost",
    "seconds",
    "oracle_seconds",
    "value",
    "gap",
    "error",
)


def summary_row(run: Run) -> dict[str, Any]:
    """Return a row of SUMMARY_COLUMNS, which describes the run at its termination."""
    effort, score, problem = run.recording.effort, run.score, run.problem
    entries = (
        *(run.problem.label, run.method, run.family, run.seed, run.status.value, score.ending.reason),
        *(effort.iterations, effort.calls, effort.cost, run.seconds, run.oracle_seconds),
        signed(_last(run.recording.trace.measures.get("value", [])), problem.maximize),
        signed(problem.optimum, problem.maximize),
        *(problem.optimum_kind, _last(score.gap), _last(score.error), score.guarantee.value, score.tightness),
    )
    return dict(zip(SUMMARY_COLUMNS, entries, strict=True))


def trace_columns(run: Run) -> dict[str, list[Any]]:
    """Return the run's curve, with `calls.<kind>` for the counts and `step.<name>` for the named numbers."""
    trace = run.recording.trace
    value = [signed(value, run.problem.maximize) for value in trace.measures.get("value", [])]
    names: list[list[Any]] = [
        [name] * len(trace.iteration) for name in (run.problem.label, run.method, run.seed)
    ]
    entries: list[list[Any]] = [
        trace.iteration,
        trace.cost,
        trace.seconds,
        trace.oracle_seconds,
        value,
        run.score.gap,
        run.score.error,
    ]
    columns = dict(zip(TRACE_COLUMNS, names + entries, strict=True))
    columns |= {name: column for name, column in trace.measures.items() if name not in columns}
    columns |= {f"calls.{kind}": column for kind, column in trace.calls.items()}
    return columns | {f"step.{name}": column for name, column in trace.numbers.items()}


def check_rows(run: Run) -> Iterator[tuple[Any, ...]]:
    """Yield a row of CHECK_COLUMNS for each guarantee."""
    for number, check in enumerate(run.score.checks, 1):
        theorem = (number, check.statement, check.source, check.measure)
        yield (
            run.problem.label,
            run.method,
            run.seed,
            *theorem,
            check.verdict.value,
            check.tightness,
            check.reason,
        )


def lower_bound_rows(run: Run) -> Iterator[tuple[Any, ...]]:
    """Yield a row of LOWER_BOUND_COLUMNS for each lower bound that applies to the run."""
    for check in run.score.floors:
        outcome = (not math.isnan(check.closest), check.beaten, check.closest)
        yield run.problem.label, run.method, run.seed, check.statement, check.source, check.measure, *outcome


def signed(value: float, maximize: bool) -> float:
    """Convert an objective value of the internal minimization to the sign of the user's problem."""
    return 0.0 - value if maximize else value


def _last(column: list[float]) -> float:
    return column[-1] if column else math.nan
