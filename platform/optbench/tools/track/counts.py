"""The names and values of count benchmarks in asv's results.

This format is fixed, because old commits write the results and new commits read them.
"""

import re

UNSOLVED = 1e12
"""The count of a run that missed the tolerance. asv takes NaN for "skipped", and hangs on infinity."""

PARAMETERS = ("problem", "method")
TOTALS = {"cost": "gradients", "iterations": "iterations"}
"""The counts other than oracle calls, with their units."""

COUNT_BENCHMARK = re.compile(r"\.track_(cost|iterations|\w+_calls)\b")


def benchmark_name(count: str) -> str:
    """Return the name of the benchmark that tracks a kind of call or a total."""
    return f"track_{count}" if count in TOTALS else f"track_{count}_calls"


def in_words(count: str) -> str:
    """Return "cost" for cost, and "batch gradient calls" for batch_gradient."""
    return benchmark_name(count).removeprefix("track_").replace("_", " ")
