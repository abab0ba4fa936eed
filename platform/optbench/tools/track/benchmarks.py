"""The benchmarks that asv calls. asv starts a process for each pair of a problem and a method."""

import hashlib
import os
import pickle
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

from optbench.comparison.experiment import Experiment
from optbench.tools.track.counts import PARAMETERS
from optbench.tools.track.measuring import Measured, measure

RUN_SECONDS = 600
"""The time-out of a run. Only a run that hangs should reach it, and that run's benchmark then fails."""


class Benchmarks:
    """The base class of the classes that `asv_suite` returns."""

    limits: ClassVar[Experiment]
    params: ClassVar[tuple[Sequence[str], Sequence[str]]]
    param_names = PARAMETERS
    timeout = 6 * RUN_SECONDS
    rounds, repeat, number, warmup_time = 1, 3, 1, 0

    def __init__(self) -> None:
        self.seconds = 0.0

    def timer(self) -> float:
        """The clock that asv reads. It advances by the method's own time, and not by the host's."""
        return self.seconds

    def setup_cache(self) -> str:
        """Return the folder that asv keeps for one commit.

        asv tells caches apart by the line that defines them, so all suites share this one.
        """
        return str(Path.cwd())

    def setup(self, folder: str, problem: str, method: str) -> None:
        """Look up the pair's measurements. NotImplementedError is asv's signal for n/a."""
        os.environ["OPTBENCH_CACHE"] = folder  # so that each commit finds its own reference optima
        self.measured = self._table(Path(folder), problem)[method]
        if self.measured.why_unavailable is not None:
            raise NotImplementedError(self.measured.why_unavailable)

    def _table(self, folder: Path, problem: str) -> dict[str, Measured]:
        """Return the measurements of all methods on the problem. The first call runs and caches them."""
        methods = self.params[1]
        path = folder / hashlib.sha256(repr((self.limits, problem, methods)).encode()).hexdigest()
        table: dict[str, Measured] | str
        if path.exists():
            table = pickle.loads(path.read_bytes())
        else:
            try:
                table = measure(self.limits, problem, methods)
            except Exception as error:
                traceback.print_exc()
                table = str(error)
            path.write_bytes(pickle.dumps(table))
        if isinstance(table, str):
            raise RuntimeError(table)
        return table

    setup_cache.pretty_source = setup.pretty_source = ""  # type: ignore[attr-defined]


def count_benchmark(count: str) -> Any:
    """Return a benchmark that reports a kind of call or a total."""

    def track(self: Benchmarks, _folder: str, _problem: str, _method: str) -> float:
        if self.measured.why_unsolved is not None:
            print(self.measured.why_unsolved)
        return self.measured.count(count)

    return track


def time_benchmark() -> Any:
    """Return a benchmark that runs the pair again to time it. A pair that misses the tolerance is skipped."""

    def time(self: Benchmarks, _folder: str, problem: str, method: str) -> None:
        from asv_runner.benchmarks.mark import SkipNotImplemented

        if self.measured.why_unsolved is not None:
            raise SkipNotImplemented(self.measured.why_unsolved)
        self.seconds += measure(self.limits, problem, [method])[method].seconds

    return time
