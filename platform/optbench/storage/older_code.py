"""Finds the stored runs whose method has since been run with other code."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

from optbench.storage.grouping import grouped
from optbench.storage.labels import name_of, without_paths
from optbench.storage.sameness import problem_key, same_values
from optbench.storage.stored import Stored


def with_older_code(stored: Sequence[Stored]) -> tuple[set[Stored], set[Stored]]:
    """Return the runs of older code, and those of them that were given for a comparison of versions.

    Folders compare versions if each ran the method last with other code, with one setting on one problem.
    """
    older: set[Stored] = set()
    compared: set[Stored] = set()
    for items in grouped(stored, lambda item: (item.run.family, name_of(item.run.method))).values():
        by_folder = grouped(items, lambda item: item.folder).values()
        replaced = {item for within in by_folder for item in _older(within) | _before_hidden_change(within)}
        current = [item for item in items if item not in replaced]
        rivals = [
            item
            for same in grouped(
                current, lambda item: (without_paths(item.run.problem.label), item.run.method)
            ).values()
            if len({(item.run.code or item.folder) for item in same}) > 1
            for item in same
        ]
        versions = {(item.folder, item.run.code) for item in rivals}
        across = _older(current)
        older |= replaced | across
        compared |= {item for item in across if (item.folder, item.run.code) in versions}
        # A folder that no later code has repeated on any problem is kept too, as one from an earlier release.
        newer = {without_paths(item.run.problem.label) for item in current if item not in across}
        for same in grouped(across, lambda item: item.folder).values():
            if newer.isdisjoint(without_paths(item.run.problem.label) for item in same):
                compared.update(same)
    return older, compared


def _older(items: Sequence[Stored]) -> set[Stored]:
    """Return those of one method's runs whose code is not the one used last."""
    last = max(item.used for item in items)
    latest = {item.run.code for item in items if item.used == last}
    older = {item for item in items if item.run.code not in latest}
    # Where the code is not known, a change shows only in a repeated run that has other values.
    unknown = sorted((item for item in items if item.run.code is None), key=lambda item: item.used)
    changes = [
        after.used
        for same in grouped(unknown, lambda item: (_pair(item), item.run.seed)).values()
        for before, after in pairwise(same)
        if not same_values(before.run, after.run)
    ]
    return older | {item for item in unknown if changes and item.used < max(changes)}


def _before_hidden_change(items: Sequence[Stored]) -> set[Stored]:
    """Return one method's runs in one folder from before a change outside its code, as in a file."""
    by_use = sorted(items, key=lambda item: item.used)
    stamps = {path: stamp for item in by_use for path, stamp in _inputs(item).items()}
    changed = {item for item in items if any(stamps[path] != old for path, old in _inputs(item).items())}
    repeated = grouped(by_use, lambda item: (item.run.series, item.run.fingerprint, item.run.seed))
    changes = [
        after.used
        for same in repeated.values()
        for before, after in pairwise(same)
        if before.run.key is None and after.run.key and not same_values(before.run, after.run)  # see `retire`
    ]
    last = by_use[-1].used
    return {
        item
        for item in items
        if item.used < last and (item in changed or item.used < max(changes, default=""))
    }


def _inputs(item: Stored) -> dict[str, str]:
    return dict(item.run.environment.get("inputs", {}))


def _pair(item: Stored) -> Hashable:
    return problem_key(item.run), item.run.method
