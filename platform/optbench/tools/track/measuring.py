"""Measures the counts and times of methods on a problem, using the installed commit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median

from optbench.catalog.method_choices import choose_methods
from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench.comparison.experiment import Experiment
from optbench.comparison.planning import problem_context
from optbench.comparison.progress import Progress
from optbench.comparison.runner import run_experiment
from optbench.contract.errors import InputError
from optbench.execution.executors import Resources
from optbench.storage.records import Effort, Run, Status
from optbench.tools.track.counts import UNSOLVED


@dataclass(frozen=True)
class Measured:
    """The counts and times of one method on one problem.

    Attributes:
        efforts: One for each seed.
        why_unavailable: Why this commit cannot run the method on the problem, or None.
        why_unsolved: Why a run missed the tolerance, or None if no run did.
    """

    efforts: Sequence[Effort] = ()
    why_unavailable: str | None = None
    why_unsolved: str | None = None

    def count(self, name: str) -> float:
        """Return the median count of an oracle's calls, `cost` or `iterations`, or else `UNSOLVED`.

        The cost of a method with no oracle is NaN.
        """
        if self.why_unsolved is not None:
            return UNSOLVED
        spent = [
            {**effort.calls, "cost": effort.cost, "iterations": effort.iterations} for effort in self.efforts
        ]
        return float(median(counts.get(name, 0) for counts in spent))

    @property
    def seconds(self) -> float:
        """The median time of the method, including its oracle calls."""
        return median(effort.seconds for effort in self.efforts)


def measure(limits: Experiment, problem: str, methods: Sequence[str]) -> dict[str, Measured]:
    """Run each method on the problem. An unknown name is not an error, since older commits may lack it."""
    catalog = Catalog.load()
    try:
        found = choose_problems(catalog, [problem], problem_context(limits.settings))
    except InputError as error:
        return dict.fromkeys(methods, _unavailable(catalog, error))
    _require_one(problem, found)
    labels, table = {}, {}
    for method in methods:
        try:
            choices = choose_methods(catalog, [method])
        except InputError as error:
            table[method] = _unavailable(catalog, error)
        else:
            _require_one(method, choices)
            labels[method] = choices[0].label
    if labels:
        experiment = replace(limits, problems=[problem], methods=list(labels))
        done = run_experiment(experiment, Progress(), Resources(jobs=1), out=None, report=False).complete()
        for method, label in labels.items():
            table[method] = _summarize([run for run in done.runs if run.method == label])
    return table


def _summarize(runs: Sequence[Run]) -> Measured:
    for run in runs:
        if run.status is Status.TIMEOUT:  # a count must not depend on the speed of the machine
            raise TimeoutError(
                f"{run.method} ran on {run.problem.label} for {run.settings.timeout:g} s. "
                "Give the suite a smaller problem, budget or number of iterations."
            )
        if run.status is Status.SKIPPED:
            return Measured(why_unavailable=run.score.ending.reason)
    why_unsolved = next((run.score.ending.reason for run in runs if not run.status.is_answer), None)
    return Measured([run.recording.effort for run in runs], why_unsolved=why_unsolved)


def _unavailable(catalog: Catalog, error: InputError) -> Measured:
    return Measured(why_unavailable=" ".join([str(error), *catalog.notices]))


def _require_one(name: str, choices: Sequence[object]) -> None:
    if len(choices) != 1:
        raise InputError(f"{name} stands for {len(choices)} names. A suite must list each one separately.")
