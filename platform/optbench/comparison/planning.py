"""Resolves an experiment into built problems and jobs. All bad input is found here, before any run."""

from collections.abc import Iterator, Sequence
from contextlib import chdir, nullcontext
from dataclasses import dataclass

from optbench.catalog.applicability import is_random, why_inapplicable
from optbench.catalog.method_choices import MethodChoice, choose_methods, featured_methods
from optbench.catalog.problem_choices import DEFAULT_SUITE, choose_problems
from optbench.catalog.registry import Catalog
from optbench.comparison.cache_keys import Keys, lone_series, run_key
from optbench.comparison.experiment import Experiment
from optbench.comparison.progress import Progress
from optbench.contract.errors import InputError
from optbench.instances.instance import Instance
from optbench.running.job import Job
from optbench.storage.settings import Settings


@dataclass(frozen=True, eq=False)
class Planned:
    """A job, why it is to be skipped if it is, and the digests and the command to store with its run."""

    job: Job
    why_inapplicable: str | None = None
    key: str | None = None
    series: str = ""
    code: str | None = None
    command: str | None = None

    @classmethod
    def of(cls, job: Job, why_inapplicable: str | None, keys: Keys | None, command: str | None) -> "Planned":
        """Digest the job. One that cannot be digested gets a series that no other comparison has."""
        series, code = (keys.series(job), keys.code(job)) if keys else (None, None)
        key = series and run_key(series, job.seed)
        return cls(job, why_inapplicable, key, series or lone_series(job), code, command)


def plan(experiment: Experiment, progress: Progress, *, with_keys: bool) -> list[Planned]:
    """Return the jobs, by problem, then method, then seed."""
    settings, seeds = experiment.settings, experiment.seed_count
    catalog = Catalog.load(experiment.plugins)
    for notice in catalog.notices:
        progress.notice(notice)
    named = choose_methods(catalog, experiment.methods, experiment.families)
    keys = Keys(catalog.plugins) if with_keys else None
    command, planned = experiment.as_command(), list[Planned]()
    with chdir(experiment.base) if experiment.base else nullcontext():
        choices = choose_problems(catalog, experiment.problems or [DEFAULT_SUITE], problem_context(settings))
        for choice in choices:
            progress.building(choice.label)
            instance = Instance.build(choice, settings)
            pairs = list(_jobs(instance, named or featured_methods(catalog, choice.methods), seeds))
            if not pairs and not named:
                pairs = list(_jobs(instance, choose_methods(catalog, ["all"]), seeds))
            if not pairs and len(choices) == 1:
                raise InputError(f"No method fits {choice.label}. Name one with -m to see what it lacks.")
            if not pairs:
                progress.notice(f"No method fits {choice.label}.")
            planned += [Planned.of(job, why, keys, command) for job, why in pairs]
    return planned


def problem_context(settings: Settings) -> dict[str, object]:
    """Return what a problem's parameters of these names receive unless they are given."""
    context: dict[str, object] = {"horizon": settings.iterations, "tol": settings.tol}
    return {name: value for name, value in context.items() if value}


def _jobs(
    instance: Instance, methods: Sequence[MethodChoice], seeds: int
) -> Iterator[tuple[Job, str | None]]:
    for method in methods:
        why = why_inapplicable(method, instance.problem)
        if why is None and is_random(method, instance.problem):
            yield from ((Job(instance, method, seed), None) for seed in range(seeds))
        elif why is None or method.named:
            yield Job(instance, method, None), why
