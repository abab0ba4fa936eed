"""Calls asv from Python, without prompts, and writes its output to a log."""

import ast
import itertools
import logging
import re
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager, redirect_stdout, suppress
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from asv.benchmarks import Benchmarks
from asv.commands.publish import Publish
from asv.commands.run import Run
from asv.console import log
from asv.environment import get_environments
from asv.machine import Machine, MachineCollection
from asv.plugin_manager import plugin_manager
from asv.results import iter_results_for_machine_and_hash
from asv.util import UserError, load_json
from filelock import FileLock, Timeout

from optbench.contract.errors import InputError
from optbench.tools.track.counts import COUNT_BENCHMARK, PARAMETERS
from optbench.tools.track.project import Project
from optbench.tools.track.regressions import Cell
from optbench.tools.track.repository import Repository

_INTERRUPTED = "Interrupted."
"""How asv reports Ctrl-C."""
_ERROR_LINE = re.compile(r"(?m)^\s*((?:[\w.]+Error|ERROR): .+)")


@dataclass(frozen=True)
class AsvDriver:
    """Runs asv on a project, under one machine's name. `scratch` is a temporary folder for the driver."""

    project: Project
    machine: dict[str, str]
    scratch: Path

    def measure(self, commits: Sequence[str]) -> list[str]:
        """Add what the history lacks for these commits. Return a sentence for each commit that broke."""
        config = self.project.config
        self._run(config, commits, skip_successful=True)
        return [fault for commit in commits if (fault := self._fault(config, commit))]

    def counts(self, commit: str) -> dict[Cell, float]:
        """Measure a commit's counts again, without reading or changing the history."""
        with TemporaryDirectory() as results:
            config = copy(self.project.config)
            config.results_dir, config.branches = results, [commit]
            if len(list(get_environments(config, None))) > 1:
                raise InputError("Counts are compared in one environment, but asv.conf.json has several.")
            try:
                self._run(config, [commit], bench=[COUNT_BENCHMARK.pattern])
            except UserError as error:
                if str(error) == _INTERRUPTED:
                    raise
                raise self.failure(f"At {self.project.repository.describe(commit)}: {error}") from error
            if fault := self._fault(config, commit, COUNT_BENCHMARK.pattern):
                raise self.failure(fault)
            return dict(self._cells(config, commit))

    def publish(self, branches: Sequence[str]) -> None:
        """Write the site for the commits of these branches."""
        config = copy(self.project.config)
        config.branches = list(branches)
        Publish.run(config, pull=False)

    def failure(self, fault: str) -> InputError:
        """Return the error for something that broke, with the last cause that the log gives."""
        causes = _ERROR_LINE.findall(self.project.log.read_text(encoding="utf-8", errors="replace"))
        last = f", where the last error is:\n    {causes[-1].strip()}" if causes else "."
        return InputError(f"{fault} asv's output is in {self.project.log}{last}")

    def _run(self, config: Any, commits: Sequence[str], **options: Any) -> None:
        # asv rewrites the machine file that it reads, so give it a temporary file and not the user's.
        machines = str(self.scratch / "machines.json")
        MachineCollection.save(self.machine["machine"], self.machine, _path=machines)
        options |= {"machine": self.machine["machine"], "_machine_file": machines}
        if Run.run(config, list(commits), show_stderr=True, pull=False, **options) == 1:
            raise UserError(
                f"{config.benchmark_dir} has nothing to measure. Call `optbench.asv_suite` there."
            )

    def _values(self, config: Any, commit: str, pattern: str) -> Iterator[tuple[Any, list[float | None]]]:
        """Yield each benchmark with its values, in each environment. None marks a failed measurement."""
        benchmarks = Benchmarks.load(config, regex=pattern)
        for results in iter_results_for_machine_and_hash(config.results_dir, self.machine["machine"], commit):
            for name in sorted(results.get_result_keys(benchmarks)):
                yield benchmarks[name], results.get_result_value(name, benchmarks[name]["params"])

    def _fault(self, config: Any, commit: str, pattern: str = "") -> str | None:
        found = list(self._values(config, commit, pattern))
        broken = [benchmark["name"] for benchmark, values in found if None in values]
        where = self.project.repository.describe(commit)
        if all(value is None for _, values in found for value in values):
            return f"At {where}, the build or every benchmark broke."
        others = f" and {len(broken) - 1} more" if len(broken) > 1 else ""
        return f"At {where}, the benchmark {broken[0]}{others} broke." if broken else None

    def _cells(self, config: Any, commit: str) -> Iterator[tuple[Cell, float]]:
        for benchmark, values in self._values(config, commit, COUNT_BENCHMARK.pattern):
            if tuple(benchmark["param_names"]) != PARAMETERS:
                continue  # not from `asv_suite`, so it is not compared
            suite, _, count = benchmark["name"].rpartition(".track_")
            for pair, value in zip(itertools.product(*benchmark["params"]), values, strict=True):
                assert value is not None
                problem, method = map(ast.literal_eval, pair)
                yield Cell(suite, count.replace("_", " "), problem, method, benchmark["version"]), value


@contextmanager
def open_asv(project: Project, machine: str | None, say: Callable[[str], None]) -> Iterator[AsvDriver]:
    """Yield a driver for a project. `say` is told of each slow step. Any failure raises InputError."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory()))
        driver = AsvDriver(project, _machine(project, machine), scratch)
        try:
            project.log.parent.mkdir(parents=True, exist_ok=True)
            # Two commands would install their commits into one environment, and mix up the counts.
            stack.enter_context(FileLock(project.log.with_suffix(".lock"), timeout=0))
            output = stack.enter_context(project.log.open("w", encoding="utf-8", buffering=1))
        except Timeout as error:
            raise InputError(f"Another `bench track` is running in {project.root}. Let it finish.") from error
        except OSError as error:
            raise InputError(f"{project.log} cannot be written: {error.strerror}.") from error
        stack.enter_context(chdir(project.root))
        stack.enter_context(redirect_stdout(output))
        stack.enter_context(_logging(project.repository, say))
        try:
            for plugin in project.config.plugins:
                plugin_manager.import_plugin(plugin)
            if not all(found.check_presence() for found in get_environments(project.config, None)):
                say("Creating asv's environment. This is needed only once.")
            yield driver
        except InputError:
            raise
        except UserError as error:
            if str(error) == _INTERRUPTED:
                raise KeyboardInterrupt from error
            raise driver.failure(str(error).partition("\n")[0]) from error
        except Exception as error:  # a crash must not give the exit status of a regression
            traceback.print_exc(file=output)
            raise driver.failure("asv stopped.") from error


def _machine(project: Project, name: str | None) -> dict[str, str]:
    """Return the machine's description: the user's, else the one in the history, else asv's default.

    An existing description is reused, because a different one would start a new line in asv's graphs.
    """
    if name is not None and not re.fullmatch(r"\w[\w.-]*", name):
        raise InputError(f"{name!r} cannot name a machine: use letters, digits, dashes and dots.")
    name = name or Machine.get_unique_machine_name()
    with suppress(UserError):
        return dict(MachineCollection.load(name))
    with suppress(UserError, OSError):
        return dict(load_json(Path(project.config.results_dir, name, "machine.json"), Machine.api_version))
    return {**Machine.get_defaults(), "machine": name}


@contextmanager
def _logging(repository: Repository, say: Callable[[str], None]) -> Iterator[None]:
    class Steps(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if commit := re.match(r"For \S+ commit (\w+)", str(record.msg)):
                say(f"Measuring {repository.describe(commit[1])}")

    root = logging.getLogger()
    handlers, level = root.handlers[:], root.level
    log.enable()
    root.addHandler(Steps())
    try:
        yield
    finally:
        log.flush()
        root.handlers[:] = handlers
        root.setLevel(level)
