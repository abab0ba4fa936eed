"""The checks of a method."""

import math
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from optbench.catalog.method_choices import MethodChoice
from optbench.catalog.unknown_names import KnownNames
from optbench.comparison.planning import Planned
from optbench.comparison.progress import Progress
from optbench.comparison.runner import ComparisonResult, run_jobs
from optbench.contract.derived import offered_oracles
from optbench.contract.messages import counted
from optbench.execution.executors import Executor
from optbench.instances.instance import Instance
from optbench.instances.measures import FEASIBLE
from optbench.instances.stopping import GROWN
from optbench.running.job import Job
from optbench.storage.records import Run, Status, Verdict
from optbench.tools.check import probes
from optbench.tools.check.counterexamples import check_worst_cases
from optbench.tools.check.instances import CheckInstance, applicable_instances, jobs_of, reads_target
from optbench.tools.check.rerun_commands import RerunCommands
from optbench.tools.check.results import CheckResult, CheckStatus

_PROBED = 4
"""A probe runs on one instance more than this, or than the number of shapes if that is larger."""
_SOME_PROGRESS, _CLEAR_PROGRESS = 0.999, 0.5
"""Thresholds on the ratio of a run's last error to its first."""


class MethodChecker:
    """Checks one method on the instances that it can run on."""

    def __init__(
        self,
        method: MethodChoice,
        instances: Sequence[CheckInstance],
        names: KnownNames,
        commands: RerunCommands,
        executor: Executor,
        progress: Progress,
    ) -> None:
        self._method, self._names, self._commands = method, names, commands
        self._instances = applicable_instances(method, instances)
        self._executor, self._progress = executor, progress

    def results(self) -> Iterator[CheckResult]:
        """Run the method, and yield the result of each check."""
        jobs = {job: on for on in self._instances for job in jobs_of(self._method, on)}
        comparison = self._run(jobs)
        pairs = zip(jobs.values(), comparison.runs, strict=True)
        ran = [(on, run) for on, run in pairs if run.status is not Status.SKIPPED]
        yield self._known_names(comparison)
        if not ran:
            detail = "The method fits none of the problems. Name one with --on, or add one to its plugin."
            yield self._failed("runs", detail, self._commands.check(self._method))
            return
        runs = [run for _, run in ran]
        failures = [(run, run.score.ending.reason) for run in runs if _is_broken(run)]
        yield self._summary("runs", len(runs), failures)
        yield self._progress_made([run for on, run in ran if self._allows_progress(on)] or runs)
        yield from self._guarantees(runs)
        yield check_worst_cases(self._method, self._commands)
        yield self._lower_bounds(runs)
        yield self._feasibility(runs)
        # A probe repeats calls, so it needs an oracle that gives the same answer twice.
        deterministic = list(
            dict.fromkeys(
                on
                for on, run in ran
                if run.status is not Status.FAILED and self._is_deterministic(on.instance)
            )
        )
        yield self._probe("repeats", deterministic, lambda _: probes.repeating(self._method))
        yield self._probe(
            "leaves its inputs alone", deterministic, lambda _: probes.watching_inputs(self._method)
        )
        yield self._at_optimum(deterministic)

    def _run(self, jobs: Iterable[Job]) -> ComparisonResult:
        return run_jobs([Planned(job) for job in jobs], self._executor, None, self._progress).complete()

    def _passed(self, check: str, detail: str) -> CheckResult:
        return CheckResult(self._method.label, check, CheckStatus.PASSED, detail)

    def _untested(self, check: str, detail: str) -> CheckResult:
        return CheckResult(self._method.label, check, CheckStatus.UNTESTED, detail)

    def _failed(self, check: str, detail: str, command: str) -> CheckResult:
        return CheckResult(self._method.label, check, CheckStatus.FAILED, detail, command)

    def _summary(
        self, check: str, tested: int, failures: Sequence[tuple[Run, str]], why_untested: str = ""
    ) -> CheckResult:
        """Return the result of a check that was made on `tested` runs. The first failure is described."""
        if failures:
            run, reason = failures[0]
            detail = f"In {len(failures)} of {counted(tested, 'run')}. On {run.problem.label}: {reason}"
            return self._failed(check, detail, self._commands.compare(self._method, run))
        return self._passed(check, counted(tested, "run")) if tested else self._untested(check, why_untested)

    def _known_names(self, comparison: ComparisonResult) -> CheckResult:
        check, names = "uses known names", self._names
        if unknown := names.unknown_in_declarations(self._method) + comparison.unknown_in_bounds(names):
            return self._failed(check, " ".join(unknown), self._commands.check(self._method))
        return self._passed(check, "No unknown name was found in the method's declarations or bounds.")

    def _progress_made(self, runs: Sequence[Run]) -> CheckResult:
        check = "makes progress"
        ratios = {
            index: ratio for index, run in enumerate(runs) if not math.isnan(ratio := _error_ratio(run))
        }
        if not ratios:
            return self._untested(check, "No error could be measured.")
        fell = sum(ratio < _SOME_PROGRESS for ratio in ratios.values())
        halved = sum(ratio < _CLEAR_PROGRESS for ratio in ratios.values())
        detail = f"The error fell in {fell} of {counted(len(ratios), 'run')}, and by half in {halved}."
        if halved and 2 * fell >= len(ratios):
            return self._passed(check, detail)
        worst = runs[max(ratios, key=ratios.__getitem__)]
        return self._failed(check, detail, self._commands.compare(self._method, worst))

    def _guarantees(self, runs: Sequence[Run]) -> Iterator[CheckResult]:
        for index, guarantee in enumerate(self._method.method.guarantees):
            checks = [(run, run.score.checks[index]) for run in runs]
            # The largest violation comes first.
            violated = sorted(
                (pair for pair in checks if pair[1].verdict is Verdict.VIOLATED),
                key=lambda pair: -pair[1].tightness,
            )
            tested = len(violated) + sum(check.verdict is Verdict.HELD for _, check in checks)
            name = f"keeps {guarantee.statement or f'guarantee {index + 1}'}"
            usual_reason = statistics.mode(check.reason for _, check in checks)
            yield self._summary(name, tested, [(run, check.reason) for run, check in violated], usual_reason)

    def _lower_bounds(self, runs: Sequence[Run]) -> CheckResult:
        tested = [run for run in runs if any(not math.isnan(lower.closest) for lower in run.score.floors)]
        failures = {
            id(run): (run, f"The method got to {lower.closest:.3g} times the lower bound {lower.statement}.")
            for run in tested
            for lower in run.score.floors
            if lower.beaten
        }
        why_untested = 'No lower bound applies to the method. Most apply only with traits="span".'
        return self._summary("beats no lower bound", len(tested), list(failures.values()), why_untested)

    def _feasibility(self, runs: Sequence[Run]) -> CheckResult:
        on_sets = [
            run
            for run in runs
            if "set" in run.problem.properties and "constraints" not in run.problem.properties
            if "set" in self._method.method.handles  # a method that handles "any" may be infeasible
        ]
        failures = []
        for run in on_sets:
            trace = run.recording.trace
            violations = trace.measures.get("violation", [])
            if violations and violations[0] <= FEASIBLE and (worst := max(violations)) > FEASIBLE:
                k = trace.iteration[violations.index(worst)]
                failures.append((run, f"The iterate is {worst:.2g} outside the set at iteration {k}."))
        why_untested = "The method ran on no problem where it must stay in a feasible set."
        return self._summary("stays feasible", len(on_sets), failures, why_untested)

    def _at_optimum(self, instances: Sequence[CheckInstance]) -> CheckResult:
        def probe(on: CheckInstance) -> MethodChoice:
            assert on.instance.problem.minimizer is not None
            return probes.starting_at(self._method, on.instance.problem.minimizer)

        exact = [
            on
            for on in instances
            if on.instance.problem.minimizer is not None
            if on.instance.reference.optimum and on.instance.reference.optimum.kind == "exact"
        ]
        return self._probe("survives a start at the optimum", exact, probe)

    def _probe(
        self, check: str, instances: Sequence[CheckInstance], probe: Callable[[CheckInstance], MethodChoice]
    ) -> CheckResult:
        # The first instance of each shape has priority, since the method may have a branch for each shape.
        first_by_shape = {frozenset(on.instance.problem.shape): on for on in reversed(instances)}
        by_priority = list(dict.fromkeys([*reversed(first_by_shape.values()), *instances]))
        picked = by_priority[: max(_PROBED, len(first_by_shape)) + 1]
        runs = self._run(job for on in picked for job in jobs_of(probe(on), on)).runs
        # A probe that passes has the status `stopped`. A probe that ran out of budget or time is not counted.
        ended = [run for run in runs if run.status in (Status.STOPPED, Status.FAILED)]
        failures = [(run, run.score.ending.reason) for run in ended if run.status is Status.FAILED]
        result = self._summary(
            check, len(ended), failures, "No problem that the method fits allows this test."
        )
        if failures:  # `bench compare` runs no probes, so only `bench check` shows the failure again
            return replace(result, reproduce=self._commands.check(self._method, failures[0][0]))
        return result

    def _allows_progress(self, on: CheckInstance) -> bool:
        """Tell whether a correct method can be expected to reduce the error on the instance."""
        return not on.has_horizon and on.is_coarse == reads_target(self._method)

    def _is_deterministic(self, instance: Instance) -> bool:
        """Tell whether the oracles that the method needs are neither random nor resisting."""
        oracles = offered_oracles(instance.problem)
        is_random = any(oracles[need].random for need in self._method.needs if need in oracles)
        return not is_random and instance.problem.reveal is None


def _is_broken(run: Run) -> bool:
    """Tell whether a run failed, or reached NaN although its error had not grown large."""
    error, values = run.score.error, run.recording.trace.measures.get("value", [])
    is_sudden = len(error) > 1 and math.isnan(values[-1]) and error[-2] <= GROWN * max(1.0, error[0])
    return run.status is Status.FAILED or (run.status is Status.DIVERGED and is_sudden)


def _error_ratio(run: Run) -> float:
    """Return the last error divided by the first, or NaN if the run says nothing about progress."""
    if run.status.is_answer:
        return 0.0 if run.recording.effort.iterations else math.nan
    error = run.score.error
    if not error or not 0 < error[0] < math.inf:
        return math.nan
    return math.inf if math.isnan(error[-1]) else error[-1] / error[0]
