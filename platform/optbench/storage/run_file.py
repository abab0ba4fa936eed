"""Reads, writes and versions a run file. The file is plain JSON, and reading it runs no code."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from optbench.contract.errors import InputError
from optbench.storage.encoding import decode, dumps, fields_of
from optbench.storage.records import Run

FORMAT = 1
DAMAGE = (OSError, KeyError, TypeError, ValueError, RecursionError, OverflowError)
"""What reading a damaged file may raise."""

_OPENING = re.compile(rb'\s*\{\s*"format"\s*:\s*(\d+)\s*[,}]')
_OPENING_BYTES = 64


def run_file(run: Run) -> bytes:
    """Return the content of a run's file. In every format, the format number must be the first key."""
    return dumps({"format": FORMAT, **fields_of(run)})


def read_run(path: Path) -> Run:
    """Read a run file."""
    try:
        data = json.loads(path.read_bytes())
        run = decode(Run, data) if data["format"] == FORMAT else None
        if run and not _is_consistent(run):
            raise ValueError("its columns do not match")
    except DAMAGE as error:
        raise InputError(f"{path} is damaged ({type(error).__name__}: {error}).") from error
    if run is None:
        raise _unknown_format(path, data["format"])
    return run


def refuse_newer(folder: Path) -> None:
    """Refuse a folder with files in a later format. This release would show or overwrite only part of it."""
    for path in sorted([*folder.glob("*.json"), *folder.glob("runs/*.json")]):
        opening = None
        with suppress(OSError), path.open("rb") as file:
            opening = _OPENING.match(file.read(_OPENING_BYTES))
        if opening and int(opening[1]) > FORMAT:
            raise _unknown_format(path, int(opening[1]))


def _unknown_format(path: Path, number: object) -> InputError:
    return InputError(
        f"{path} has the format {number!r}, and this version of optbench reads up to {FORMAT}. "
        "Upgrade optbench."
    )


def _is_consistent(run: Run) -> bool:
    trace, score = run.recording.trace, run.score
    named = {**trace.numbers, **trace.measures, "gap": score.gap}
    columns: list[Sequence[float]] = [
        trace.cost,
        trace.seconds,
        score.error,
        *trace.calls.values(),
        *named.values(),
    ]
    optional = [check.bound for check in score.checks] + [check.bound for check in score.floors]
    optional += [repeat.curve for repeat in run.repeats]
    return (
        {len(column) for column in [*columns, *filter(None, optional)]} == {len(trace.iteration)}
        and len(run.senses) == len(score.checks)
        and run.resolution.keys() <= named.keys()
    )
