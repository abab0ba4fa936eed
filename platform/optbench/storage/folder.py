"""Stores a comparison in a folder, with one JSON file for each run. No run file is ever deleted."""

import json
import re
import secrets
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from optbench.contract.errors import InputError
from optbench.storage.encoding import decode, encode
from optbench.storage.records import Run, Status
from optbench.storage.run_file import DAMAGE, FORMAT, read_run, refuse_newer, run_file

DEFAULT_PARENT = Path("bench-results")

_NO_KEY = "once"
_SLUG_LENGTH = 50


class Store:
    """Saves and loads the run files in `runs/`, named `<problem>--<method>.<key>.<tag>.json`.

    The random tag distinguishes runs that have the same key.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs = folder.absolute() / "runs"
        self._by_key: dict[str, list[Path]] = {}
        try:
            self._runs.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._runs).close()
        except OSError as error:
            raise InputError(f"Results cannot be written to {folder}: {error.strerror}.") from error
        for path in sorted(self._runs.glob("*.*.*.json")):
            self._by_key.setdefault(path.name.split(".")[-3], []).append(path)

    def take(self, key: str, warn: Callable[[str], None]) -> tuple[Run, Path] | None:
        """Return a stored run with this key that did not fail, and its file. No file is returned twice."""
        candidates = self._by_key.get(key, [])
        while candidates:
            path = candidates.pop(0)
            try:
                run = read_run(path)
            except InputError as error:
                warn(f"{error} The file is left unchanged, and is not used.")
                continue
            if run.key == key and run.status is not Status.FAILED:
                return run, path
        return None

    def runs_on(self, label: str) -> Iterator[Run]:
        """Yield the readable runs on problems that have this label, or the same but for a file's folder."""
        for path in sorted(self._runs.glob(f"{_slug(label)}--*.json")):
            with suppress(InputError):
                yield read_run(path)

    def save(self, run: Run, path: Path | None = None) -> Path:
        """Write a run to a new file, or update the run's existing file `path` if the content has changed."""
        content = run_file(run)
        if path is None:
            seed = "" if run.seed is None else f"--{run.seed}"
            name = f"{_slug(run.problem.label)}--{_slug(run.method)}{seed}"
            path = self._runs / f"{name}.{run.key or _NO_KEY}.{secrets.token_hex(4)}.json"
        elif path.is_file() and path.read_bytes() == content:
            return path
        write_whole(path, content)
        return path

    @contextmanager
    def resumable(self) -> Iterator[None]:
        """Extend the message of an error, such as a full disk or a lost scheduler, with how to resume."""
        try:
            yield
        except InputError as error:
            if not any(self._runs.glob("*.json")):
                raise
            raise InputError(f"{error} The finished runs are kept: go on with --out {self.folder}") from error

    def write(self, name: str, text: str) -> None:
        """Write one of the files that describe the comparison."""
        write_whole(self._runs.parent / name, text)


def results_folder(folder: Path | None) -> Path:
    """Create the folder if needed. With None, create a timestamped folder under bench-results/."""
    try:
        if folder is not None:
            check_folder(folder)
            folder.mkdir(parents=True, exist_ok=True)
            return folder
        stamp = time.strftime("%Y-%m-%d-%H%M%S")
        DEFAULT_PARENT.mkdir(exist_ok=True)
        for number in count(1):
            with suppress(FileExistsError):
                (fresh := DEFAULT_PARENT / (stamp if number == 1 else f"{stamp}-{number}")).mkdir()
                break
    except OSError as error:
        raise InputError(
            f"Results cannot be written to {folder or DEFAULT_PARENT}: {error.strerror}."
        ) from error
    return fresh


def check_folder(folder: Path) -> None:
    """Raise `InputError` if the path is a file, or a folder written by a later release."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and results need a folder.")
    refuse_newer(folder)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file atomically, so that no reader finds a partial file, even after a kill."""
    temporary = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        temporary.write_bytes(
            content.encode(errors="backslashreplace") if isinstance(content, str) else content
        )
        temporary.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def _slug(label: str) -> str:
    return re.sub(r"[^A-Za-z0-9=-]+", "_", re.sub(r"[^:=]*[/\\]", "", label))[:_SLUG_LENGTH].strip("_-")


INDEX = "comparison.json"


@dataclass(frozen=True)
class Index:
    """The contents of comparison.json.

    Attributes:
        finished: When the command ended.
        runs: The names of the command's run files, in the planned order.
        notices: The notices that the command showed.
    """

    finished: str = ""
    runs: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, folder: Path) -> "Index":
        """Read a folder's index. A killed command leaves no index, and then an empty one is returned."""
        path = folder / INDEX
        try:
            return decode(cls, json.loads(path.read_bytes()))
        except FileNotFoundError:
            return cls()
        except DAMAGE as error:
            raise InputError(f"{path} is damaged ({type(error).__name__}: {error}).") from error

    def as_json(self) -> str:
        """Return the text of comparison.json."""
        return json.dumps({"format": FORMAT, **encode(self)}, indent=1) + "\n"
