"""Reads the runs of several result folders, without running code or loading plugins."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from optbench.contract.errors import InputError
from optbench.storage.folder import Index
from optbench.storage.merging import merged
from optbench.storage.records import Run
from optbench.storage.run_file import read_run, refuse_newer
from optbench.storage.stored import Stored


def read_folders(
    folders: Sequence[Path], notify: Callable[[str], None], *, older_code: bool = False
) -> list[Run]:
    """Return the runs that belong in one report. `notify` is told of everything that is left out."""
    distinct = list({folder.resolve(): folder for folder in folders}.items())
    names_collide = len({resolved.name for resolved, _ in distinct}) < len(distinct)
    stored = [
        item
        for resolved, folder in distinct
        for item in _stored(folder, str(folder) if names_collide else resolved.name, notify)
    ]
    return merged(stored, notify, older_code=older_code)


def _stored(folder: Path, name: str, notify: Callable[[str], None]) -> list[Stored]:
    if not folder.is_dir():
        raise InputError(f"{folder} {'is not a folder' if folder.exists() else 'does not exist'}.")
    refuse_newer(folder)
    paths = sorted(path for path in folder.glob("runs/*.json") if not path.name.startswith("."))
    if not paths:
        near = [inner.parent for inner in sorted(folder.glob("*/runs"))]
        if not near and folder.name == "runs":
            near = [folder.parent]
        advice = f"Did you mean {near[-1]}?" if near else "Give a folder that `bench compare` wrote."
        raise InputError(f"{folder} holds no runs. {advice}")
    try:
        index = Index.read(folder)
    except InputError as error:
        notify(f"{error} The most recent runs are taken as the current ones.")
        index = Index()
    for notice in index.notices:
        notify(notice)
    if missing := set(index.runs) - {path.name for path in paths}:
        notify(f"{folder} has lost {len(missing)} of its run files, such as {min(missing)}.")
    positions = {file: position for position, file in enumerate(index.runs)}
    found = []
    for path, run in _readable(paths, notify):
        finished = str(run.environment.get("finished"))
        used = index.finished if path.name in positions else finished
        stored = Stored(run, name, used, is_earlier=bool(positions) and path.name not in positions)
        found.append(((positions.get(path.name, len(positions)), finished), stored))
    if not found:
        raise InputError(f"None of the run files in {folder} can be read.")
    return [item for _, item in sorted(found, key=lambda pair: pair[0])]


def _readable(paths: Sequence[Path], notify: Callable[[str], None]) -> Iterator[tuple[Path, Run]]:
    for path in paths:
        try:
            yield path, read_run(path)
        except InputError as error:
            notify(f"{error} The file is left out.")
