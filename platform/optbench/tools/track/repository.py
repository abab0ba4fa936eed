"""The git queries of `bench track`."""

import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from optbench.contract.errors import InputError


@dataclass(frozen=True)
class Repository:
    """A git work tree, identified by its top folder."""

    top: Path

    @classmethod
    def around(cls, folder: Path) -> "Repository":
        """Return the repository that holds a folder."""
        process = _git(folder, "rev-parse", "--show-toplevel")
        if process.returncode == 0:
            return cls(Path(process.stdout.removesuffix("\n")).resolve())
        raise InputError(
            f"{folder} is not in a git repository that can be read. asv needs one, as it measures commits. "
            f"git says: {' '.join(process.stderr.split())}"
        )

    def find(self, name: str) -> str | None:
        """Return the hash of the commit that a name refers to, or None if there is no such commit."""
        found = self._lines("rev-parse", "--quiet", "--verify", "--end-of-options", f"{name}^{{commit}}")
        return found[0] if len(found) == 1 and found[0].isalnum() else None

    def commit(self, name: str) -> str:
        """Return the hash of the commit that a name refers to. Raise InputError if there is none."""
        if found := self.find(name):
            return found
        raise InputError(f"{name!r} is not a commit of {self.top}.{self._advice()}")

    def commits(self, span: str) -> list[str]:
        """Return the commits of a range, newest first. As in asv, HEAD is one commit and ALL its history."""
        if span == "HEAD":
            return [self.commit(span)]
        names = ["HEAD"] if span == "ALL" else span.split()
        process = _git(self.top, "rev-list", "--first-parent", "--end-of-options", *names, "--")
        if process.returncode or not names:
            raise InputError(f"{span!r} is not a range of commits of {self.top}.{self._advice()}")
        if not process.stdout:
            raise InputError(f"The range {span} holds no commit.")
        return process.stdout.split()

    def describe(self, commit: str) -> str:
        """Return a commit's short hash and subject."""
        subject = self._lines("log", "--max-count=1", "--no-show-signature", "--format=%s", commit, "--")
        return f"{commit[:8]} ({' '.join(subject)})"

    def has_changes(self, ignored: Iterable[Path]) -> bool:
        """Tell whether some file outside these folders differs from the last commit, or is new."""
        outside = [f":(exclude,literal){path}" for path in ignored if self.top in path.parents]
        return bool(self._lines("status", "--porcelain", "--untracked-files=all", "--", ".", *outside))

    def _advice(self) -> str:
        if self.find("HEAD") is None:
            return " The repository has no commit yet."
        if self._lines("rev-parse", "--is-shallow-repository") == ["true"]:
            return " The repository is a shallow clone: run `git fetch --unshallow`."
        return ""

    def _lines(self, *arguments: str) -> list[str]:
        process = _git(self.top, *arguments)
        return [] if process.returncode else process.stdout.splitlines()


def _git(folder: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            ["git", *arguments], cwd=folder, capture_output=True, text=True, errors="replace", check=False
        )
    except FileNotFoundError as error:
        raise InputError("git is not installed. asv needs git, as it measures commits.") from error
