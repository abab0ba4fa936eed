"""Chooses among superseded and repeated runs, and relabels different versions that share a name."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations
from typing import TypeAlias

from optbench.contract.messages import counted
from optbench.storage.estimates import with_lowest_estimates
from optbench.storage.grouping import grouped
from optbench.storage.labels import marked, name_of
from optbench.storage.older_code import with_older_code
from optbench.storage.records import Run
from optbench.storage.sameness import problem_key, repeats, same_values
from optbench.storage.settings import differences
from optbench.storage.stored import Stored

_Notify: TypeAlias = Callable[[str], None]
_LISTED = 3
_OLDER = "older code"


def merged(stored: Sequence[Stored], notify: _Notify, *, older_code: bool = False) -> list[Run]:
    """Return one run for each problem, method and seed, in the order given.

    Within a folder, only the latest version of a problem or a method is kept. Across folders all versions are
    kept, and each gets its folder added to its name. Runs of older code are marked, and are left out unless
    `older_code` is set or the folders compare versions.
    """
    stored = _on_latest_problem_code(stored, notify, keep=older_code)
    scored = with_lowest_estimates([item.run for item in stored], notify)
    items = [replace(item, run=run) for item, run in zip(stored, scored, strict=True)]
    # Only its series shows that a run of unknown code is a copy of another.
    items = _without_duplicates(items, lambda i: i if i.run.code else (i.run.series, i.run.seed), notify)
    older, compared = with_older_code(items)
    items = _on_latest_problems(items, notify)
    if not older_code and (left_out := [item for item in items if item in older and item not in compared]):
        notify(
            f"Runs of code that has since changed are left out: {_listed(left_out)}. "
            "Give --older-code to include them."
        )
        items = [item for item in items if item not in older or item in compared]
    problems = _problem_labels(items, notify)
    items = _latest_series(items, problems, older, notify)
    versions = _method_versions(items, problems, older)
    methods = _method_labels(versions, problems, older, notify)
    kept = _without_duplicates(items, lambda item: (problems[item], methods[item], item.run.seed), notify)
    if shown := [item for item in kept if item in older]:
        notify(f"Runs of code that has since changed are marked [{_OLDER}]: {_listed(shown)}.")
    if earlier := [item for item in kept if item.is_earlier and item not in older]:
        notify(f"Runs that a folder's latest command did not ask for are included: {_listed(earlier)}.")
    if unknown := [item for item in earlier if item.run.code is None]:
        notify(f"The code of these runs was not recorded, and may have changed since: {_listed(unknown)}.")
    return [
        replace(item.run, method=methods[item], problem=replace(item.run.problem, label=problems[item]))
        for item in kept
    ]


def _problem(item: Stored) -> Hashable:
    """Runs can be ranked together only if they had the same problem and the same target."""
    return problem_key(item.run), item.run.settings.tol, item.run.settings.atol


def _latest(items: Iterable[Stored]) -> Stored:
    return sorted(items, key=lambda item: item.used)[-1]


def _on_latest_problem_code(items: Sequence[Stored], notify: _Notify, *, keep: bool) -> list[Stored]:
    """A fingerprint does not show an edit to an oracle, but the digest of the problem's code does."""
    known = {item: code for item in items if (code := item.run.environment.get("problem_code"))}
    old: set[Stored] = set()
    for (folder, name), named in grouped(
        known, lambda it: (it.folder, name_of(it.run.problem.label))
    ).items():
        if changed := [item for item in named if known[item] != known[_latest(named)]]:
            old.update(changed)
            fate = f"are marked [{_OLDER}]" if keep else "are left out, unless you give --older-code"
            notify(f"{folder}: the code of {name} has changed, and these runs {fate}: {_listed(changed)}.")

    def relabelled(item: Stored) -> Stored:
        problem = replace(item.run.problem, label=marked(item.run.problem.label, _OLDER))
        return replace(item, run=replace(item.run, problem=problem))

    return [relabelled(item) if item in old else item for item in items if keep or item not in old]


def _on_latest_problems(items: Sequence[Stored], notify: _Notify) -> list[Stored]:
    old: set[Stored] = set()
    for (folder, label), named in grouped(items, lambda item: (item.folder, item.run.problem.label)).items():
        latest = _latest(named)
        for same in grouped(
            (item for item in named if _problem(item) != _problem(latest)), _problem
        ).values():
            old.update(same)
            change = _problem_difference({"before": same[0].run, "now": latest.run})
            notify(
                f"{folder}: runs were superseded ({change}), and are left out: {_count(label, len(same))}."
            )
    return [item for item in items if item not in old]


def _problem_difference(runs: dict[str, Run]) -> str:
    targets = differences({name: run.settings for name, run in runs.items()}, ("tol", "atol"))
    is_same = len({run.fingerprint for run in runs.values()}) == 1
    return "; ".join(filter(None, ["" if is_same else "the data or the optimum differ", targets]))


def _problem_labels(items: Sequence[Stored], notify: _Notify) -> dict[Stored, str]:
    """Give each problem its first label. If problems share that, add to each the first folder that has it."""
    labels: dict[Stored, str] = {}
    problems = grouped(items, _problem).values()
    for label, versions in grouped(problems, lambda same: same[0].run.problem.label).items():
        if len(versions) > 1:
            change = _problem_difference({f"in {same[0].folder}": same[0].run for same in versions})
            notify(f"The folders differ on {label} ({change}), so each is kept apart.")
        for same in versions:
            shown = label if len(versions) == 1 else marked(label, same[0].folder)
            labels |= dict.fromkeys(same, shown)
            if others := sorted({item.run.problem.label for item in same} - {label}):
                notify(f"{shown} includes the runs on {', '.join(others)}, which is the same problem.")
    return labels


def _code(item: Stored, older: set[Stored]) -> Hashable:
    """Return what the runs of one version of a method's code share."""
    run = item.run
    return run.family, run.code or item.folder, item in older


def _series(items: Sequence[Stored]) -> list[list[Stored]]:
    """Split the runs of one method on one problem into those that repeat each other."""
    found: list[list[Stored]] = []
    for new in grouped(items, lambda item: item.run.series).values():
        same = next((old for old in found if any(repeats(a.run, b.run) for a in old for b in new[:1])), None)
        if same is None:
            found.append(new)
        else:
            same += new
    return found


def _latest_series(
    items: Sequence[Stored], problems: dict[Stored, str], older: set[Stored], notify: _Notify
) -> list[Stored]:
    def key(item: Stored) -> Hashable:
        return item.folder, problems[item], item.run.method, _code(item, older) if item in older else None

    old: dict[Stored, str] = {}
    for named in grouped(items, key).values():
        *earlier, latest = sorted(_series(named), key=lambda same: _latest(same).used)
        for same in earlier:
            old |= dict.fromkeys(same, _series_difference({"before": same, "now": latest}))
    for (folder, change), same in grouped(old, lambda item: (item.folder, old[item])).items():
        notify(f"{folder}: runs were superseded ({change}), and are left out: {_listed(same)}.")
    return [item for item in items if item not in old]


def _method_versions(
    items: Sequence[Stored], problems: dict[Stored, str], older: set[Stored]
) -> list[list[list[Stored]]]:
    """Return the series of each version of each method on each problem."""
    pairs = grouped(items, lambda item: (problems[item], item.run.method, _code(item, older)))
    return [_series(same) for same in pairs.values()]


def _method_labels(
    versions: Sequence[list[list[Stored]]], problems: dict[Stored, str], older: set[Stored], notify: _Notify
) -> dict[Stored, str]:
    items = [item for series in versions for same in series for item in same]
    folders: dict[Stored, str] = {}
    marks: dict[Stored, str] = {}
    # Other code makes another method on every problem, so that no profile mixes two versions.
    for name, named in grouped(items, lambda item: name_of(item.run.method)).items():
        codes = grouped(named, lambda item: _code(item, older))
        old = [same for same in codes.values() if same[0] in older]
        for number, same in enumerate(sorted(old, key=lambda same: _latest(same).used), 1):
            marks |= dict.fromkeys(same, _OLDER if len(old) == 1 else f"{_OLDER} {number}")
        pairs = grouped(named, lambda item: (problems[item], item.run.method)).values()
        if any(
            a.folder != b.folder and _code(a, older) != _code(b, older)
            for same in pairs
            for a, b in combinations(same, 2)
        ):
            notify(f"The folders differ in the code of {name}, or did not record it, so each is kept apart.")
            folders |= {item: same[0].folder for same in codes.values() for item in same}
    # Other limits make another method on that problem only.
    changes: dict[Stored, str] = {}
    for series in (series for series in versions if len(series) > 1):
        folders |= {item: same[0].folder for same in series for item in same}
        changes[series[0][0]] = _series_difference({f"in {same[0].folder}": same for same in series})
    for (problem, change), firsts in grouped(changes, lambda item: (problems[item], changes[item])).items():
        names = ", ".join(item.run.method for item in firsts)
        notify(f"On {problem}, the folders differ for {names} ({change}), so each is kept apart there.")
    return {
        item: reduce(marked, filter(None, [folders.get(item), marks.get(item)]), item.run.method)
        for item in items
    }


def _series_difference(series: dict[str, list[Stored]]) -> str:
    runs = {name: same[0].run for name, same in series.items()}
    if limits := differences({name: run.settings for name, run in runs.items()}):
        return limits
    first, *others = runs.values()
    if any(run.code is None or run.code != first.code for run in others):
        return "the method's code may differ"
    if all(run.seed != first.seed or same_values(first, run) for run in others):
        return "a library, a file or the problem's code differs"
    return "a library, a file or the problem's code differs, and so do the values"


def _without_duplicates(
    items: Sequence[Stored], key: Callable[[Stored], Hashable], notify: _Notify
) -> list[Stored]:
    kept = [max(same, key=lambda item: item.used) for same in grouped(items, key).values()]
    chosen = set(kept)
    if duplicates := [item for item in items if item not in chosen]:
        notify(
            f"Some runs are stored more than once, and the latest is used. Left out: {_listed(duplicates)}."
        )
    return kept


def _listed(items: Iterable[Stored]) -> str:
    """Name every method. Its problems are named too, unless there are many."""
    entries = []
    for method, same in grouped(items, lambda item: item.run.method).items():
        labels = list(dict.fromkeys(item.run.problem.label for item in same))
        where = " and ".join(labels) if len(labels) <= _LISTED else f"{len(labels)} problems"
        entries.append(_count(f"{method} on {where}", len(same)))
    return ", ".join(entries)


def _count(name: str, runs: int) -> str:
    return f"{name} ({counted(runs, 'run')})"
