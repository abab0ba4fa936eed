"""The hooks that a plugin may implement. Each hook returns a list, and is called once per command."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from optbench.contract.definitions import FileFormat, Modifier, ProblemDefinition, Suite
    from optbench.contract.method import Method
    from optbench.contract.study import Study
    from optbench.contract.vocabulary import VocabularyEntry

PROJECT = "optbench"
hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@_hookspec
def optbench_methods() -> list[Method]:  # type: ignore[empty-body]
    """Return methods, made with `@method`. Their family is the name of the plugin's entry point."""


@_hookspec
def optbench_problems() -> list[ProblemDefinition]:  # type: ignore[empty-body]
    """Return problems, made with `@problem`."""


@_hookspec
def optbench_modifiers() -> list[Modifier]:  # type: ignore[empty-body]
    """Return modifiers, made with `@modifier`. Every problem then accepts their parameters."""


@_hookspec
def optbench_formats() -> list[FileFormat]:  # type: ignore[empty-body]
    """Return file formats, in the order in which to try them on a file given as a problem."""


@_hookspec
def optbench_suites() -> list[Suite]:  # type: ignore[empty-body]
    """Return named lists of problems."""


@_hookspec
def optbench_studies() -> list[Study]:  # type: ignore[empty-body]
    """Return studies, made with `@study`."""


@_hookspec
def optbench_vocabulary() -> list[VocabularyEntry]:  # type: ignore[empty-body]
    """Return the names of oracles, constants and so on that the plugin adds to the standard ones."""
