"""Resolves the problems that a user names into the calls that build them, one for each point of a grid."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from optbench.catalog.packages import why_missing
from optbench.catalog.parameters import Parameter, bind, parameters_of, unknown_parameter
from optbench.catalog.plugins import Plugin
from optbench.catalog.registry import Catalog, Entry
from optbench.catalog.specs import Spec, is_file, label, parse_spec
from optbench.contract.definitions import ProblemDefinition
from optbench.contract.errors import InputError
from optbench.contract.isolation import with_isolated_measures, with_isolated_oracles
from optbench.contract.messages import describe_exception
from optbench.contract.naming import registered_name
from optbench.contract.problem import Problem

DEFAULT_SUITE = "tour"


@dataclass(frozen=True)
class Call:
    """A problem's or a modifier's function with the value of every parameter."""

    name: str
    function: Callable[..., Problem]
    arguments: Mapping[str, Any]
    plugin: Plugin | None
    packages: tuple[str, ...] = ()

    @property
    def is_built_in(self) -> bool:
        """Whether the function is part of optbench."""
        return self.plugin is not None and self.plugin.is_built_in


@dataclass(frozen=True)
class ProblemChoice:
    """How to build one problem.

    Attributes:
        label: The problem's name, with the parameters that the user gave.
        calls: The function that builds the problem, then the modifiers.
        methods: The methods that the problem's suite runs in place of the featured ones.
    """

    label: str
    calls: tuple[Call, ...]
    methods: tuple[str, ...] = ()

    @property
    def is_built_in(self) -> bool:
        """Whether the problem and its modifiers are all part of optbench."""
        return all(call.is_built_in for call in self.calls)

    def build(self, *, isolated: bool = True) -> Problem:
        """Build the problem and apply the modifiers. Any failure is raised as an `InputError`.

        With `isolated`, a user's functions get and give copies of arrays: see `contract.isolation`.
        """
        built: tuple[Problem, ...] = ()
        for call in self.calls:
            if why := why_missing(call.packages):
                raise InputError(f"{self.label} cannot be built. {why}")
            try:
                built = (call.function(*built, **call.arguments),)
            except InputError as error:
                names_file = any(
                    isinstance(v, str | Path) and is_file(str(v)) for v in call.arguments.values()
                )
                raise InputError(str(error) if names_file else f"{self.label}: {error}") from error
            except MemoryError as error:
                raise _out_of_memory(self.label) from error
            except (Exception, SystemExit) as error:
                raise InputError(f"{self.label} cannot be built: {describe_exception(error)}") from error
            if not isinstance(built[0], Problem):
                raise InputError(f"{call.name} must return a Problem, not {type(built[0]).__name__}.")
            if isolated and not call.is_built_in:
                built = (with_isolated_oracles(built[0]),)
        return with_isolated_measures(built[0]) if isolated and not self.is_built_in else built[0]


def choose_problems(
    catalog: Catalog, wanted: Iterable[object] | Mapping[str, object], context: Mapping[str, object]
) -> list[ProblemChoice]:
    """Resolve names, files, suites and objects, in order and without duplicates.

    Args:
        catalog: The registered problems, suites, modifiers and file formats.
        wanted: The problems. The keys of a mapping become their labels.
        context: Values such as `horizon` and `tol`. A problem with a parameter of that name receives the
            value, unless the user set the parameter.
    """
    items = wanted.items() if isinstance(wanted, Mapping) else ((None, item) for item in wanted)
    choices: dict[str, ProblemChoice] = {}
    for name, item in items:
        if isinstance(item, str | os.PathLike):
            found = list(_from_text(catalog, os.fspath(item), context))
        else:
            found = [_from_object(item, context)]
        for choice in found:
            if name is not None:
                choice = replace(choice, label=name if len(found) == 1 else f"{name}/{choice.label}")
            if choice.calls[0].plugin is None:
                choice = replace(choice, label=unused_label(choice.label, choices))
            choices.setdefault(choice.label, choice)
    return list(choices.values())


def unused_label(label: str, taken: Mapping[str, object]) -> str:
    """Return the label, with a suffix such as "-2" if the label is already taken."""
    candidates = (label if number == 1 else f"{label}-{number}" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def _out_of_memory(name: str) -> InputError:
    return InputError(
        f"{name} does not fit in the memory that is free. Make the problem smaller, or allow more memory."
    )


def _from_object(item: object, context: Mapping[str, object]) -> ProblemChoice:
    if isinstance(item, Problem):
        return ProblemChoice("problem", (Call("problem", lambda: item, {}, None),))
    if not callable(item):
        raise InputError(
            f"A problem is a name, a file, a Problem or a function that returns one, not {item!r}."
        )
    definition = (
        item if isinstance(item, ProblemDefinition) else ProblemDefinition(item, registered_name(item, None))
    )
    return ProblemChoice(definition.name, (_main_call(definition, None, {}, context),))


def _from_text(
    catalog: Catalog, text: str, context: Mapping[str, object], within: tuple[str, ...] = ()
) -> Iterator[ProblemChoice]:
    spec = parse_spec(text)
    if entry := catalog.find("problems", spec.head):
        yield from (_choice(catalog, entry, given, context) for given in spec.grid())
    elif entry := catalog.find("suites", spec.head):
        if entry.name in within:
            raise InputError(f"The suite {entry.name} contains itself.")
        for member in entry.item.problems:
            # Parameters after a suite's name go to each of its problems.
            inner = parse_spec(member)
            merged = str(Spec(inner.head, {**inner.values, **spec.values}))
            for choice in _from_text(catalog, merged, context, (*within, entry.name)):
                yield replace(choice, methods=tuple(entry.item.methods.get(member, choice.methods)))
    elif is_file(spec.head):
        if "data" in spec.values:
            raise InputError(f"{spec.head} is already the data file: leave out data=.")
        for given in spec.grid():
            entry = _recognize(catalog, spec.head, given)
            yield _choice(catalog, entry, {"data": spec.head, **given}, context)
    else:
        raise _not_found(catalog, spec.head)


def _not_found(catalog: Catalog, head: str) -> InputError:
    if os.path.isdir(head):  # noqa: PTH112 - Path raises on text that cannot be a path
        return InputError(f"{head} is a folder. Name the files in that folder.")
    looks_like_path = os.sep in head or "." in head.partition(":")[0]
    if looks_like_path and head.partition("/")[0] not in (plugin.name for plugin in catalog.plugins):
        return InputError(f"There is no file {head}.")
    return catalog.unknown("problem, suite or file", head, "problems", "suites")


def _recognize(catalog: Catalog, path: str, given: Mapping[str, str]) -> Entry[ProblemDefinition]:
    # The most specific formats are tried first: those of plugin files, then those of other packages.
    formats = sorted(catalog.entries("formats"), key=lambda e: (e.plugin.installed, e.plugin.is_built_in))
    for entry in formats:
        try:
            name = entry.item.recognize(Path(path).expanduser(), given)
        except InputError:
            raise
        except MemoryError as error:
            raise _out_of_memory(path) from error
        except Exception as error:
            raise InputError(
                f"{path} cannot be read as {entry.item.name}: {describe_exception(error)}"
            ) from error
        if name is not None:
            if problem := catalog.find("problems", name):
                return problem
            raise InputError(
                f"{path} is a {entry.item.name} file for the problem {name}, which is not installed."
            )
    raise InputError(
        f"{path} is in none of the known formats: {', '.join(entry.item.name for entry in formats)}."
    )


def _choice(
    catalog: Catalog, entry: Entry[ProblemDefinition], given: Mapping[str, str], context: Mapping[str, object]
) -> ProblemChoice:
    remaining = {key.replace("_", "-"): text for key, text in given.items()}

    def take(parameters: Mapping[str, Parameter]) -> dict[str, str]:
        return {key: remaining.pop(key) for key in parameters if key in remaining}

    known = parameters_of(entry.item.function)
    own = take(known)
    modifiers = []
    for modifier in catalog.entries("modifiers"):
        parameters = parameters_of(modifier.item.function, skip=1)
        known = parameters | known
        if taken := take(parameters):
            arguments = bind(parameters, taken, entry.name)
            modifiers.append(Call(modifier.name, modifier.item.function, arguments, modifier.plugin))
    if remaining:
        raise unknown_parameter(next(iter(remaining)), known, entry.name)
    return ProblemChoice(
        label(entry.name, given), (_main_call(entry.item, entry.plugin, own, context), *modifiers)
    )


def _main_call(
    definition: ProblemDefinition,
    plugin: Plugin | None,
    given: Mapping[str, str],
    context: Mapping[str, object],
) -> Call:
    parameters = parameters_of(definition.function)
    filled = {key: str(value) for key, value in context.items() if key in parameters}
    arguments = bind(parameters, {**filled, **given}, definition.name)
    return Call(definition.name, definition.function, arguments, plugin, definition.packages)
