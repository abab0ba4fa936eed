"""An experiment: the problems, methods and limits that a user asks for, and its TOML file and command."""

import os
import shlex
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path, PureWindowsPath
from typing import Any

from optbench.catalog.specs import check_size
from optbench.catalog.text_files import saved_bytes, saved_text
from optbench.contract.errors import InputError
from optbench.contract.messages import suggestion
from optbench.storage.settings import DEFAULT_SEEDS, Settings, count

_LISTS = ("problems", "methods", "families", "plugins")


@dataclass(frozen=True)
class Experiment:
    """The problems, the methods and the limits, as they were given. None stands for the default.

    Relative paths among the problems start from the folder `base`, or from the current folder if it is None.
    """

    problems: Sequence[object] | Mapping[str, object] = ()
    methods: Sequence[object] = ()
    families: Sequence[str] = ()
    plugins: Sequence[object] = ()
    tol: float | None = None
    atol: float | None = None
    budget: float | None = None
    iterations: int | None = None
    timeout: float | None = None
    seeds: int | None = None
    repeats: int | None = None
    exact: bool = False
    base: Path | None = None

    @property
    def settings(self) -> Settings:
        """The limits of each run."""
        limits = {
            name: getattr(self, name) for name in ("tol", "atol", "budget", "iterations", "timeout", "exact")
        }
        return Settings.of(**limits)

    @property
    def seed_count(self) -> int:
        """The number of seeds for a random run. Raises `InputError` for too many seeds or runs."""
        seeds = 1 if self.seeds is None else count("seeds", self.seeds)
        check_size(self.problems, self.methods, seeds)
        return DEFAULT_SEEDS if self.seeds is None else seeds

    @property
    def repeat_count(self) -> int:
        """The number of times that a solved run is timed."""
        return 1 if self.repeats is None else count("repeats", self.repeats)

    @classmethod
    def read(cls, path: Path) -> "Experiment":
        """Read a TOML file. Relative paths start from the file's `base`, or else from the file's folder."""
        try:
            entries = tomllib.loads(saved_text(saved_bytes(path)))
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from error
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path} is not valid TOML: {error}.") from error
        if not entries:
            raise InputError(f"{path} is empty: the file names no problem, method or limit.")
        known = [field.name for field in fields(cls)]
        for key, value in entries.items():
            if key not in known:
                raise InputError(f"{path} has an unknown key {key!r}. {suggestion(key, known)}")
            if key in _LISTS:
                entries[key] = value if isinstance(value, list) else [value]
            if key in (*_LISTS, "base") and not all(
                isinstance(text, str) for text in _listed(entries[key], key)
            ):
                raise InputError(f"{path}: {key} must be text in quotes, not {value!r}.")
        base = (path.parent / entries.get("base", "")).resolve()
        if not base.is_dir():
            if "base" in entries and not PureWindowsPath(entries["base"]).root:  # accepts / and \
                raise InputError(f"{path}: base is {base}, which is not a folder.")
            base = Path.cwd()  # an absolute base that does not exist comes from another machine
        plugins = [base / Path(plugin).expanduser() for plugin in entries.get("plugins", ())]
        experiment = cls(**{**entries, "base": base, "plugins": plugins})
        try:
            _ = experiment.settings, experiment.seed_count, experiment.repeat_count
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        return experiment

    def as_toml(self) -> str | None:
        """Return the experiment as TOML, or None if it holds Python objects, which a file cannot name."""
        import tomli_w

        if self._holds_objects:
            return None
        base = self.base or Path.cwd()
        entries: dict[str, Any] = {name: [os.fspath(item) for item in getattr(self, name)] for name in _LISTS}
        paths = [Path(plugin).resolve() for plugin in entries["plugins"]]
        entries["plugins"] = [
            str(path.relative_to(base) if path.is_relative_to(base) else path) for path in paths
        ]
        entries |= vars(self.settings) | {
            "seeds": self.seed_count,
            "repeats": self.repeats,
            "base": str(base),
        }
        if not self.settings.atol:
            del entries["atol"]
        return tomli_w.dumps({key: value for key, value in entries.items() if value not in (None, [])})

    def as_command(self) -> str | None:
        """Return a shell command that repeats the experiment from any folder; None with Python objects."""
        command = self.as_local_command()
        return command and f"cd {shlex.quote(str(self.base or Path.cwd()))} && {command}"

    def as_local_command(self) -> str | None:
        """Return the command of `as_command` without the change of folder."""
        if self._holds_objects:
            return None
        problems = list(map(str, self.problems))
        looks_like_option = any(problem.startswith("-") for problem in problems)
        words = ["bench", "compare"] if looks_like_option else ["bench", "compare", *problems]
        plugins = [Path(str(plugin)).resolve() for plugin in self.plugins]
        for flag, items in (("-m", self.methods), ("-f", self.families), ("--plugin", plugins)):
            words += [word for item in items for word in (flag, str(item))]
        for name in ("tol", "atol", "budget", "iterations", "timeout", "seeds", "repeats"):
            if (value := getattr(self, name)) is not None:
                words += [f"--{name}", str(value).removesuffix(".0")]
        if self.exact:
            words.append("--exact")
        return shlex.join([*words, "--", *problems] if looks_like_option else words)

    @property
    def _holds_objects(self) -> bool:
        items = [item for name in _LISTS for item in getattr(self, name)]
        return isinstance(self.problems, Mapping) or not all(
            isinstance(item, str | os.PathLike) for item in items
        )


def _listed(value: Any, key: str) -> list[Any]:
    return value if key in _LISTS else [value]
