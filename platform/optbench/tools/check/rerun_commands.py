"""The commands that reproduce a failure."""

import os
import shlex
from collections.abc import Sequence

from optbench.catalog.method_choices import MethodChoice
from optbench.storage.records import Run


class RerunCommands:
    """Writes a shell command, or a Python call if a method, problem or plugin was given as an object."""

    def __init__(self, plugins: Sequence[object], *, has_objects: bool) -> None:
        self._files = [os.fspath(plugin) for plugin in plugins if isinstance(plugin, str | os.PathLike)]
        self._in_python = has_objects or len(self._files) < len(plugins)

    def compare(self, method: MethodChoice, run: Run) -> str:
        """Return the `compare` command that repeats the run."""
        settings = run.settings
        options = {
            "tol": settings.tol or 0,
            "iterations": settings.iterations,
            "budget": int(settings.budget or 0),
        }
        if self._in_python or method.plugin is None:
            keywords = "".join(f", {name}={value}" for name, value in options.items())
            keywords += self._plugins_keyword()
            return f"optbench.compare({run.problem.label!r}, {_python_name(method)}{keywords})"
        words = [word for name, value in options.items() for word in (f"--{name}", str(value))]
        return self._shell("compare", run.problem.label, "-m", method.label, *words)

    def check(self, subject: MethodChoice | str, run: Run | None = None) -> str:
        """Return the `check` command for a method or a problem. With a run, only its problem is used."""
        name = subject if isinstance(subject, str) else subject.label
        if self._in_python or (isinstance(subject, MethodChoice) and subject.plugin is None):
            shown = repr(name) if isinstance(subject, str) else _python_name(subject)
            on = f", on={run.problem.label!r}" if run else ""
            return f"optbench.check({shown}{on}{self._plugins_keyword()})"
        return self._shell("check", name, *(["--on", run.problem.label] if run else []))

    def worst_case(self, method: MethodChoice, options: Sequence[str]) -> str:
        """Return the `worst-case` command for a counterexample, or `check` if the method is an object."""
        if method.plugin is None or not (method.plugin.installed or method.plugin.path):
            return self.check(method)
        return self._shell("worst-case", method.label, *options)

    def _shell(self, *words: str) -> str:
        return shlex.join(["bench", *words, *(word for file in self._files for word in ("--plugin", file))])

    def _plugins_keyword(self) -> str:
        return f", plugins={self._files!r}" if self._files else ""


def _python_name(method: MethodChoice) -> str:
    return repr(method.label) if method.plugin else method.label.replace("-", "_")
