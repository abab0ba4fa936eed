"""Carries out studies, one after another."""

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
from optbench.tools.reproduce.outcomes import Reproduction, assess, run_faults
from optbench.tools.reproduce.planning import Planner, trial_of


def choose_studies(catalog: Catalog, names: Iterable[str]) -> list[Entry[Study]]:
    """Resolve studies and families. With no name, take those of the plugin files, or else all."""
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
) -> Iterator[Reproduction]:
    """Yield each study as it ends. With `out`, its runs are kept in a folder of its name, and reused."""
    for entry, claims in [(entry, claims_of(entry.item, full=full)) for entry in studies]:
        began, reduced = time.perf_counter(), "" if full else entry.item.reduced
        requests = [request for claim in claims for request in claim.estimate.series.requests]
        try:
            with threadpool_limits(1):
                jobs = planner.plan(requests, progress)
        except InputError as error:  # as when a method lacks a parameter, which spoils no other study
            yield Reproduction(entry, reduced, [f"Its runs cannot be made. {error}"])
            continue
        planned = list(dict.fromkeys(jobs.values()))
        done = run_jobs(planned, executor, Store(out / entry.name) if out else None, progress).complete()
        commands = (planner.experiment(request).as_local_command() for request in jobs)
        trials = dict(zip(planned, map(trial_of, done.runs), strict=True))
        findings, samples, faults = assess(
            claims, {ask: trials[job] for ask, job in jobs.items()}.__getitem__
        )
        yield Reproduction(
            entry,
            reduced,
            run_faults(done.runs) or faults,
            findings,
            samples,
            list(dict.fromkeys(filter(None, commands))),
            len(planned),
            time.perf_counter() - began,
        )


def claims_of(study: Study, *, full: bool) -> list[Claim]:
    """Return what the study declares, which takes no run."""
    try:
        claims = list(study.function(full=full) if study.reduced else study.function())
    except Exception as error:
        raise InputError(f"The study {study.name} cannot be read: {describe_exception(error)}") from error
    if not all(isinstance(claim, Claim) for claim in claims) or not any(claim.criterion for claim in claims):
        raise InputError(f"The study {study.name} must yield Claims, and at least one with a criterion.")
    return claims
