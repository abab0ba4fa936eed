"""Chooses among superseded and repeated runs, and relabels different versions that share a name."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

from optbench.storage.grouping import grouped
from optbench.storage.records import Run


@dataclass(frozen=True, eq=False)
class Stored:
    """A run, the name of its folder, and when a command last ran or reused it."""

    run: Run
    folder: str
    used: str
    is_earlier: bool
    """Whether the folder's latest command is known not to have asked for this run."""


def merged(stored: Sequence[Stored], notify: Callable[[str], None]) -> list[Run]:
    """Return one run for each problem, method and seed, in the order given.

    Within a folder, only the latest version of a problem or a method is kept. Across folders all versions are
    kept, and each gets its folder added to its name.
    """
    current: set[Stored] = set()
    for folder, items in grouped(stored, lambda item: item.folder).items():
        items = _latest(items, lambda run: run.problem.label, _problem, notify, f"{folder}: {_OLD_PROBLEM}")
        items = _latest(items, _pair, lambda run: run.series, notify, f"{folder}: {_OLD_METHOD}")
        current.update(items)
    kept = _without_duplicates([item for item in stored if item in current], notify)
    if earlier := Counter(_pair(item.run) for item in kept if item.is_earlier):
        notify(f"Runs that a folder's latest command did not ask for are included: {_listed(earlier)}.")
    problems = _names(kept, lambda run: run.problem.label, _problem)
    runs = {item: replace(item.run, problem=replace(item.run.problem, label=problems[item])) for item in kept}
    for label in dict.fromkeys(i.run.problem.label for i in kept if problems[i] != i.run.problem.label):
        notify(
            f"The folders differ in the data, the optimum or the target of {label}, so each is kept apart."
        )
    by_pair = grouped(kept, lambda item: (problems[item], item.run.method)).values()
    ambiguous = {items[0].run.method for items in by_pair if len({item.run.series for item in items}) > 1}
    for method in sorted(ambiguous):
        notify(f"The folders differ in the code or the limits of {method}, so each is kept apart.")
    return [
        replace(run, method=f"{run.method} [{item.folder}]") if run.method in ambiguous else run
        for item, run in runs.items()
    ]


_OLD_PROBLEM = "runs on other data or with another target were superseded, and are left out"
_OLD_METHOD = "runs with other code or limits were superseded, and are left out"
_LISTED = 5


def _problem(run: Run) -> Hashable:
    """Runs can be ranked together only if they had the same problem and the same target."""
    return run.problem.label, run.fingerprint, run.settings.tol, run.settings.atol


def _pair(run: Run) -> str:
    return f"{run.method} on {run.problem.label}"


def _latest(
    items: Sequence[Stored],
    name: Callable[[Run], str],
    version: Callable[[Run], Hashable],
    notify: Callable[[str], None],
    message: str,
) -> list[Stored]:
    latest = {name(item.run): version(item.run) for item in sorted(items, key=lambda item: item.used)}
    if old := Counter(name(item.run) for item in items if version(item.run) != latest[name(item.run)]):
        notify(f"{message}: {_listed(old)}.")
    return [item for item in items if version(item.run) == latest[name(item.run)]]


def _without_duplicates(items: Sequence[Stored], notify: Callable[[str], None]) -> list[Stored]:
    copies = grouped(
        items, lambda item: (_problem(item.run), _pair(item.run), item.run.series, item.run.seed)
    )
    kept = [max(same, key=lambda item: item.used) for same in copies.values()]
    if duplicates := Counter(_pair(item.run) for item in items) - Counter(_pair(item.run) for item in kept):
        notify(
            f"Some runs are stored more than once, and the latest is used. Left out: {_listed(duplicates)}."
        )
    return kept


def _names(
    items: Sequence[Stored], name: Callable[[Run], str], version: Callable[[Run], Hashable]
) -> dict[Stored, str]:
    """Return each item's name. If versions share a name, add to each the first folder that holds it."""
    names: dict[Stored, str] = {}
    for label, named in grouped(items, lambda item: name(item.run)).items():
        versions = grouped(named, lambda item: version(item.run)).values()
        for same in versions:
            names |= dict.fromkeys(same, label if len(versions) == 1 else f"{label} [{same[0].folder}]")
    return names


def _listed(counts: Mapping[str, int]) -> str:
    entries = [f"{name} ({count} {'runs' if count > 1 else 'run'})" for name, count in counts.items()]
    more = f" and {len(entries) - _LISTED} more" if len(entries) > _LISTED else ""
    return ", ".join(entries[:_LISTED]) + more
