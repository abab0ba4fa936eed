"""The checks of a method."""

import math
import statistics
from collections.abc import Callable, Iterable, Iterator, Sequence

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
from optbench.tools.check.counterexamples import worst_case_finding
from optbench.tools.check.findings import CheckResult, CheckStatus
from optbench.tools.check.instances import CheckInstance, fitting, is_tuned, jobs_of
from optbench.tools.check.rerun_commands import Commands

_PROBED = 4
"""The number of instances for each probe."""
_SOME, _CLEAR = 0.999, 0.5
"""The shares of the first error below which a run has made some progress, and clear progress."""


class MethodChecker:
    """Checks one method on the grounds that it fits."""

    def __init__(
        self,
        method: MethodChoice,
        grounds: Sequence[CheckInstance],
        names: KnownNames,
        commands: Commands,
        executor: Executor,
        progress: Progress,
    ) -> None:
        self._method, self._names, self._commands = method, names, commands
        self._grounds = fitting(method, grounds)
        self._executor, self._progress = executor, progress

    def findings(self) -> Iterator[CheckResult]:
        """Make the runs, and yield the outcome of each check."""
        jobs = {job: ground for ground in self._grounds for job in jobs_of(self._method, ground)}
        result = self._run(jobs)
        pairs = zip(jobs.values(), result.runs, strict=True)
        ran = [(ground, run) for ground, run in pairs if run.status is not Status.SKIPPED]
        yield self._known_names(result)
        if not ran:
            detail = "It fits none of the problems. Give it one with --on, or in its plugin."
            yield CheckResult(
                self._method.label, "runs", CheckStatus.FAILED, detail, self._commands.check(self._method)
            )
            return
        runs = [run for _, run in ran]
        fair = {g for g in self._grounds if not g.is_tailored and g.is_coarse == is_tuned(self._method)}
        failed = [(run, run.score.ending.reason) for run in runs if _is_broken(run)]
        yield self._finding("runs", len(runs), failed)
        yield self._progress_made([run for instance, run in ran if instance in fair] or runs)
        yield from self._guarantees(runs)
        yield worst_case_finding(self._method, self._commands)
        yield self._lower_bounds(runs)
        yield self._feasibility(runs)
        # A probe repeats calls, so it needs an oracle that gives the same answer twice.
        steady = list(
            dict.fromkeys(
                i for i, run in ran if run.status is not Status.FAILED and self._is_steady(i.instance)
            )
        )
        yield self._probe("repeats", steady, lambda _: probes.repeating(self._method))
        yield self._probe("leaves its inputs alone", steady, lambda _: probes.watching_inputs(self._method))
        yield self._at_optimum(steady)

    def _run(self, jobs: Iterable[Job]) -> ComparisonResult:
        return run_jobs([Planned(job) for job in jobs], self._executor, None, self._progress).complete()

    def _known_names(self, result: ComparisonResult) -> CheckResult:
        method, check = self._method, "uses known names"
        if unknown := self._names.unknown_in_declarations(method) + result.unknown_in_bounds(self._names):
            return CheckResult(
                method.label, check, CheckStatus.FAILED, " ".join(unknown), self._commands.check(method)
            )
        return CheckResult(method.label, check, CheckStatus.PASSED, "")

    def _finding(
        self, check: str, tested: int, faults: Iterable[tuple[Run, str]], untested: str = ""
    ) -> CheckResult:
        faults = list(faults)
        if not faults:
            outcome = CheckStatus.PASSED if tested else CheckStatus.UNTESTED
            return CheckResult(
                self._method.label,
                check,
                outcome,
                counted(tested, "run") if tested else untested,
            )
        run, why = faults[0]
        detail = f"In {len(faults)} of {tested} runs. On {run.problem.label}: {why}"
        return CheckResult(
            self._method.label, check, CheckStatus.FAILED, detail, self._commands.compare(self._method, run)
        )

    def _progress_made(self, runs: Sequence[Run]) -> CheckResult:
        shares = {index: share for index, run in enumerate(runs) if not math.isnan(share := _share_left(run))}
        if not shares:
            return CheckResult(
                self._method.label, "makes progress", CheckStatus.UNTESTED, "No error could be measured."
            )
        some, clear = (sum(share < limit for share in shares.values()) for limit in (_SOME, _CLEAR))
        detail = f"The error fell in {some} of {len(shares)} runs, and by half in {clear}."
        if clear and 2 * some >= len(shares):
            return CheckResult(self._method.label, "makes progress", CheckStatus.PASSED, detail)
        worst = runs[max(shares, key=shares.__getitem__)]
        return CheckResult(
            self._method.label,
            "makes progress",
            CheckStatus.FAILED,
            detail,
            self._commands.compare(self._method, worst),
        )

    def _guarantees(self, runs: Sequence[Run]) -> Iterator[CheckResult]:
        for index, guarantee in enumerate(self._method.method.guarantees):
            checks = [(run, run.score.checks[index]) for run in runs]
            # The clearest counterexample first.
            violated = sorted(
                (pair for pair in checks if pair[1].verdict is Verdict.VIOLATED),
                key=lambda pair: -pair[1].tightness,
            )
            tested = len(violated) + sum(check.verdict is Verdict.HELD for _, check in checks)
            name = f"keeps {guarantee.statement or f'guarantee {index + 1}'}"
            commonest = statistics.mode(check.reason for _, check in checks)
            yield self._finding(name, tested, ((run, check.reason) for run, check in violated), commonest)

    def _lower_bounds(self, runs: Sequence[Run]) -> CheckResult:
        bound = [run for run in runs if any(not math.isnan(floor.closest) for floor in run.score.floors)]
        faults = {
            id(run): (run, f"It got to {floor.closest:.3g} times the lower bound {floor.statement}.")
            for run in bound
            for floor in run.score.floors
            if floor.beaten
        }
        return self._finding(
            "beats no lower bound", len(bound), faults.values(), 'None binds it; most need traits="span".'
        )

    def _feasibility(self, runs: Sequence[Run]) -> CheckResult:
        on_sets = [
            run
            for run in runs
            if "set" in run.problem.properties and "constraints" not in run.problem.properties
            if "set" in self._method.method.handles  # one that handles "any" may work from outside
        ]
        faults = []
        for run in on_sets:
            trace = run.recording.trace
            violations = trace.measures.get("violation", [])
            if violations and violations[0] <= FEASIBLE and (worst := max(violations)) > FEASIBLE:
                k = trace.iteration[violations.index(worst)]
                faults.append((run, f"It is {worst:.2g} outside the set at iteration {k}."))
        return self._finding("stays feasible", len(on_sets), faults, "It ran on no feasible set.")

    def _at_optimum(self, steady: Sequence[CheckInstance]) -> CheckResult:
        def probe(on: CheckInstance) -> MethodChoice:
            assert on.instance.problem.minimizer is not None
            return probes.starting_at(self._method, on.instance.problem.minimizer)

        exact = [
            i
            for i in steady
            if i.instance.problem.minimizer is not None
            if i.instance.reference.optimum and i.instance.reference.optimum.kind == "exact"
        ]
        return self._probe("survives a start at the optimum", exact, probe)

    def _probe(
        self, check: str, instances: Sequence[CheckInstance], probe: Callable[[CheckInstance], MethodChoice]
    ) -> CheckResult:
        # The first of each shape, since a method may have a branch for each, and then the others.
        firsts = {frozenset(on.instance.problem.shape): on for on in reversed(instances)}
        picked = list(dict.fromkeys([*reversed(firsts.values()), *instances]))[
            : max(_PROBED, len(firsts)) + 1
        ]
        runs = self._run(job for on in picked for job in jobs_of(probe(on), on)).runs
        # A probe that gets to its end has stopped; one that ran out of budget or time has shown nothing.
        ended = [run for run in runs if run.status in (Status.STOPPED, Status.FAILED)]
        faults = [(run, run.score.ending.reason) for run in ended if run.status is Status.FAILED]
        finding = self._finding(check, len(ended), faults, "No problem that it fits allows the test.")
        if not faults:
            return finding
        return CheckResult(
            finding.name,
            check,
            finding.outcome,
            finding.detail,
            self._commands.check(self._method, faults[0][0]),
        )

    def _is_steady(self, instance: Instance) -> bool:
        oracles = offered_oracles(instance.problem)
        is_random = any(oracles[need].random for need in self._method.needs if need in oracles)
        return not is_random and instance.problem.reveal is None


def _is_broken(run: Run) -> bool:
    """Tell whether a run failed, or turned into NaN without first blowing up."""
    error, values = run.score.error, run.recording.trace.measures.get("value", [])
    is_sudden = len(error) > 1 and math.isnan(values[-1]) and error[-2] <= GROWN * max(1.0, error[0])
    return run.status is Status.FAILED or (run.status is Status.DIVERGED and is_sudden)


def _share_left(run: Run) -> float:
    """Return the last error over the first, or NaN if the run says nothing about progress."""
    if run.status.is_answer:
        return 0.0 if run.recording.effort.iterations else math.nan
    error = run.score.error
    if not error or not 0 < error[0] < math.inf:
        return math.nan
    return math.inf if math.isnan(error[-1]) else error[-1] / error[0]
