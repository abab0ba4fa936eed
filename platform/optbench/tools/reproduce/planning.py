"""Turns a study's requests into jobs, and finished runs into the `Trial`s that a study reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from optbench.catalog.method_choices import MethodChoice, choose_methods
from optbench.catalog.problem_choices import choose_problems
from optbench.catalog.registry import Catalog
from optbench.comparison.cache_keys import Keys
from optbench.comparison.experiment import Experiment
from optbench.comparison.planning import Planned, problem_context
from optbench.comparison.progress import Progress
from optbench.contract.errors import InputError
from optbench.instances.instance import Instance
from optbench.kit.studies.trials import Bound, Request, Trial
from optbench.reporting.rows import trace_columns
from optbench.running.job import jobs_for
from optbench.storage.records import GuaranteeCheck, LowerBoundCheck, Run, Status
from optbench.storage.settings import Settings

_Choice = TypeVar("_Choice")

_TIMEOUT = 3600.0
"""Only ends a run that hangs. Runs are limited by counts, so that no outcome depends on the machine."""
_NOT_COLUMNS = ("problem", "method", "seed", "seconds", "oracle_seconds")


@dataclass(frozen=True)
class Planner:
    """Turns requests into jobs. `keys` is None if the runs are not stored."""

    catalog: Catalog
    plugins: Sequence[object]
    keys: Keys | None
    timeout: float | None

    def plan(self, requests: Iterable[Request], progress: Progress) -> dict[Request, Planned]:
        """Return each request's job. Requests that differ only in an unused seed share one job."""

        @cache
        def built(problem: str, settings: Settings) -> Instance:
            choice = _single(choose_problems(self.catalog, [problem], problem_context(settings)), problem)
            progress.building(choice.label)
            return Instance.build(choice)

        @cache
        def chosen(method: str) -> MethodChoice:
            return _single(choose_methods(self.catalog, [method]), method)

        jobs: dict[object, Planned] = {}
        planned = {}
        for request in dict.fromkeys(requests):
            experiment = self.experiment(request)
            settings = experiment.settings
            [job] = jobs_for(
                built(request.problem, settings), chosen(request.method), settings, [request.seed]
            )
            if (identity := (job.instance, request.method, job.seed)) not in jobs:
                jobs[identity] = Planned.of(job, self.keys, experiment.as_command())
            planned[request] = jobs[identity]
        return planned

    def experiment(self, request: Request) -> Experiment:
        """Return the experiment that makes the requested run."""
        limits: dict[str, Any] = dict(request.limits, timeout=self.timeout or _TIMEOUT)
        return Experiment([request.problem], [request.method], plugins=self.plugins, **limits)


def trial_of(run: Run) -> Trial:
    """Return the parts of a run that a study may read. Times are left out."""
    problem = run.problem
    known = {"dimension": problem.dimension, "optimum": problem.optimum, "initial_gap": problem.initial_gap}
    return Trial(
        run.status is Status.SOLVED,
        problem.constants | known,
        run.parameters,
        {name: column for name, column in trace_columns(run).items() if name not in _NOT_COLUMNS},
        _bounds(run.score.checks),
        _bounds(run.score.floors),
    )


def _bounds(theorems: Iterable[GuaranteeCheck | LowerBoundCheck]) -> list[Bound]:
    return [Bound(item.statement, item.measure, np.array(item.bound)) for item in theorems if item.bound]


def _single(choices: Sequence[_Choice], text: str) -> _Choice:
    if len(choices) != 1:
        raise InputError(f"{text} expands to {len(choices)} cases, but a sweep needs one for each value.")
    return choices[0]
