"""Runs studies, one after another."""

import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from threadpoolctl import threadpool_limits

from optbench.catalog.registry import Catalog, Entry
from optbench.comparison.progress import Progress
from optbench.comparison.runner import run_jobs
from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception
from optbench.contract.study import Study
from optbench.execution.executors import Executor
from optbench.kit.studies.claims import Claim
from optbench.storage.folder import Store
from optbench.tools.reproduce.outcomes import StudyResult, assess, run_faults
from optbench.tools.reproduce.planning import Planner, trial_of


def choose_studies(catalog: Catalog, names: Iterable[str]) -> list[Entry[Study]]:
    """Return the named studies and families. The default is the plugin files' studies, or else all."""
    entries = catalog.entries("studies")
    chosen: list[Entry[Study]] = []
    for name in names:
        entry = catalog.find("studies", name)
        if not (found := [entry] if entry else [other for other in entries if other.plugin.name == name]):
            raise catalog.unknown("study, or family with one,", name, "studies")
        chosen += found
    chosen = chosen or [entry for entry in entries if not entry.plugin.installed] or entries
    return list({entry.name: entry for entry in chosen}.values())


def reproduce(
    studies: Sequence[Entry[Study]],
    planner: Planner,
    progress: Progress,
    *,
    full: bool,
    executor: Executor,
    out: Path | None,
) -> Iterator[StudyResult]:
    """Yield each study's result when it is ready. With `out`, runs are stored in out/STUDY and reused."""
    for entry, claims in [(entry, claims_of(entry.item, full=full)) for entry in studies]:
        began, reduced = time.perf_counter(), "" if full else entry.item.reduced
        requests = [request for claim in claims for request in claim.estimate.series.requests]
        try:
            with threadpool_limits(1):
                jobs = planner.plan(requests, progress)
        except InputError as error:  # such as an unknown parameter; the other studies still run
            yield StudyResult(entry, reduced, [f"The study's runs cannot be made. {error}"])
            continue
        planned = list(dict.fromkeys(jobs.values()))
        comparison = run_jobs(
            planned, executor, Store(out / entry.name) if out else None, progress
        ).complete()
        commands = (planner.experiment(request).as_local_command() for request in jobs)
        trials = dict(zip(planned, map(trial_of, comparison.runs), strict=True))
        results, samples, faults = assess(
            claims, {request: trials[job] for request, job in jobs.items()}.__getitem__
        )
        yield StudyResult(
            entry,
            reduced,
            run_faults(comparison.runs) or faults,
            results,
            samples,
            list(dict.fromkeys(filter(None, commands))),
            len(planned),
            time.perf_counter() - began,
        )


def claims_of(study: Study, *, full: bool) -> list[Claim]:
    """Return the claims that the study declares. No method is run."""
    try:
        claims = list(study.function(full=full) if study.reduced else study.function())
    except Exception as error:
        raise InputError(f"The study {study.name} cannot be read: {describe_exception(error)}") from error
    if not all(isinstance(claim, Claim) for claim in claims) or not any(claim.criterion for claim in claims):
        raise InputError(f"The study {study.name} must yield Claims, and at least one with a criterion.")
    return claims
