"""Resolves an experiment into built problems and jobs. All bad input is found here, before any run."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import chdir, nullcontext
from dataclasses import dataclass, field

from optbench.catalog.method_choices import MethodChoice, choose_methods, featured_methods
from optbench.catalog.problem_choices import DEFAULT_SUITE, choose_problems
from optbench.catalog.registry import Catalog
from optbench.catalog.unknown_names import KnownNames
from optbench.comparison.cache_keys import Keys, lone_series, run_key
from optbench.comparison.experiment import Experiment
from optbench.comparison.progress import Progress
from optbench.contract.errors import InputError
from optbench.instances.instance import Instance
from optbench.running.job import Job, jobs_for
from optbench.storage.settings import Settings


@dataclass(frozen=True, eq=False)
class Planned:
    """A job, with the digests and the command that are stored with its run: see `Run`."""

    job: Job
    key: str | None = None
    series: str = ""
    code: str | None = None
    command: str | None = None
    problem_code: str | None = None
    named_files: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, job: Job, keys: Keys | None, command: str | None) -> "Planned":
        """Digest the job. A job that cannot be digested gets a series that no other comparison has."""
        series, code = (keys.series(job), keys.code(job)) if keys else (None, None)
        known = (keys.problem_code(job), keys.named_files(job)) if keys else (None, {})
        key = series and run_key(series, job.seed)
        return cls(job, key, series or lone_series(job), code, command, *known)


@dataclass(frozen=True)
class Plan:
    """The jobs, by problem, then method, then seed, and the names that their methods may use."""

    jobs: list[Planned]
    names: KnownNames


def plan(experiment: Experiment, progress: Progress, *, with_keys: bool) -> Plan:
    """Load the plugins, build the problems, and pair them with the methods."""
    settings, seeds = experiment.settings, experiment.seed_count
    catalog = Catalog.load(experiment.plugins)
    progress.notice_all(catalog.notices)
    named = choose_methods(catalog, experiment.methods, experiment.families)
    keys = Keys(catalog) if with_keys else None
    command, planned, instances = experiment.as_command(), list[Planned](), list[Instance]()
    with chdir(experiment.base) if experiment.base else nullcontext():
        for choice in choose_problems(
            catalog, experiment.problems or [DEFAULT_SUITE], problem_context(settings)
        ):
            progress.building(choice.label)
            instances.append(instance := Instance.build(choice))
            jobs = _jobs(instance, named or featured_methods(catalog, choice.methods), settings, seeds)
            if not jobs and not named:
                jobs = _jobs(instance, choose_methods(catalog, ["all"]), settings, seeds)
            planned += [Planned.of(job, keys, command) for job in jobs]
    names = known_names(catalog, instances)
    for each in instances:
        if not each.choice.is_built_in:
            progress.notice_all(names.misspelt_in_problem(each.choice.label, each.problem))
    # The user's own methods are checked even if they have no job, since a misspelt need may be the cause.
    own = [method for method in named if not (method.plugin and method.plugin.installed)]
    for method in {
        method.label: method for method in (*own, *(item.job.choice for item in planned))
    }.values():
        progress.notice_all(names.unknown_in_declarations(method))
    if not planned and len(instances) == 1:
        raise InputError(
            f"No method fits {instances[0].choice.label}. Name one with -m to see what it lacks."
        )
    used = {item.job.instance for item in planned}
    progress.notice_all(f"No method fits {each.choice.label}." for each in instances if each not in used)
    return Plan(planned, names)


def known_names(catalog: Catalog, instances: Iterable[Instance]) -> KnownNames:
    """Return the declared names with those of the instances. A revealed problem may offer more."""
    return KnownNames(catalog, (p for each in instances for p in (each.problem, each.reference.problem)))


def problem_context(settings: Settings) -> dict[str, object]:
    """Return the defaults that the limits give to a problem's parameters `horizon` and `tol`."""
    context: dict[str, object] = {"horizon": settings.iterations, "tol": settings.tol}
    return {name: value for name, value in context.items() if value}


def _jobs(instance: Instance, methods: Sequence[MethodChoice], settings: Settings, seeds: int) -> list[Job]:
    """An inapplicable method is reported as skipped only if the user named it."""
    jobs = (job for method in methods for job in jobs_for(instance, method, settings, range(seeds)))
    return [job for job in jobs if job.why_inapplicable is None or job.choice.named]
