"""Resolves the methods that a user names into variants, one for each combination of parameter values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from optbench.catalog.parameters import Parameter, bind, has_defaults, parameters_of
from optbench.catalog.plugins import Plugin
from optbench.catalog.problem_choices import unused_label
from optbench.catalog.registry import PYTHON, Catalog, Entry
from optbench.catalog.specs import label, parse_spec
from optbench.contract.errors import InputError
from optbench.contract.messages import describe_exception, suggestion
from optbench.contract.method import Method

ALL = "all"


@dataclass(frozen=True)
class MethodChoice:
    """A variant of a method: the method with a value for every parameter.

    Attributes:
        label: The method's name, with the parameters that the user gave.
        method: The method.
        parameters: The value of every parameter, including defaults.
        needs: The needs of this variant.
        plugin: The method's plugin, or None for an object given in Python.
        named: The user asked for this method. On a problem to which it does not apply, a named method is
            reported as skipped, and any other method is left out.
    """

    label: str
    method: Method
    parameters: Mapping[str, Any]
    needs: tuple[str, ...]
    plugin: Plugin | None
    named: bool = True

    @property
    def family(self) -> str:
        """The name of the method's plugin."""
        return self.plugin.name if self.plugin else PYTHON

    @property
    def uses_geometry(self) -> bool:
        """Whether the method works in the problem's own geometry, and so reads the constants of that norm."""
        return "geometry" in self.needs or "mirror" in self.needs


def choose_methods(
    catalog: Catalog, wanted: Iterable[object], families: Iterable[str] = ()
) -> list[MethodChoice]:
    """Resolve names, objects, whole families and `all`, in order and without duplicates."""
    choices: dict[str, MethodChoice] = {}
    wanted = list({id(item): item for item in wanted}.values())
    for item in wanted:
        if isinstance(item, Method):
            name = unused_label(item.name, choices)
            choices[name] = variant(item, name, {}, None)
        elif not isinstance(item, str):
            raise InputError(
                f"A method is a name or a function decorated with @method(needs=...), not {item!r}."
            )
        elif item != ALL:
            choices |= {c.label: c for c in _from_text(catalog, item) if c.label not in choices}
    groups = [choice for family in families for choice in _family(catalog, family)]
    if ALL in wanted:
        groups += [replace(choice, named=False) for choice in _defaults(catalog.entries("methods"))]
    for choice in groups:
        choices.setdefault(choice.label, choice)
    return list(choices.values())


def featured_methods(catalog: Catalog, instead: Sequence[str] = ()) -> list[MethodChoice]:
    """Return the methods that run when the user names none.

    These are the installed featured methods, and every method from the user's own files and objects. A
    suite's methods, given as `instead`, replace the featured ones.
    """
    entries = catalog.entries("methods")
    users_own = _defaults(entry for entry in entries if not entry.plugin.installed)
    if instead:
        installed = choose_methods(catalog, instead)
    else:
        unshadowed = (
            e for e in entries if e.plugin.installed and e.item.name not in {c.label for c in users_own}
        )
        installed = [replace(c, named=False) for c in _defaults(e for e in unshadowed if e.item.featured)]
    return list({choice.label: choice for choice in [*installed, *users_own]}.values())


def method_parameters(method: Method) -> dict[str, Parameter]:
    """Return the method's parameters: the arguments after `oracle`, `model` and any `report`."""
    return parameters_of(method.function, skip=3 if method.owns_loop else 2)


def variant(method: Method, name: str, given: Mapping[str, str], plugin: Plugin | None) -> MethodChoice:
    """Return the method with the given parameters, and the defaults for the rest."""
    parameters = bind(method_parameters(method), given, name)
    try:
        needs = method.needs_with(parameters)
    except Exception as error:
        raise InputError(
            f"The needs of {label(name, given)} are not known: {describe_exception(error)}"
        ) from error
    return MethodChoice(label(name, given), method, parameters, needs, plugin)


def _from_text(catalog: Catalog, text: str) -> list[MethodChoice]:
    spec = parse_spec(text)
    entry = catalog.find("methods", spec.head)
    if entry is None:
        raise catalog.unknown("method", spec.head, "methods")
    return [variant(entry.item, entry.name, given, entry.plugin) for given in spec.grid()]


def _family(catalog: Catalog, family: str) -> list[MethodChoice]:
    entries = catalog.entries("methods")
    members = [entry for entry in entries if entry.plugin.name == family]
    if not members:
        advice = suggestion(
            family, (entry.plugin.name for entry in entries), "`bench list methods` shows the families."
        )
        raise InputError(f"There is no family {family!r}. {advice}")
    return _defaults(members)


def _defaults(entries: Iterable[Entry[Method]]) -> list[MethodChoice]:
    """Return each method with its default parameters, leaving out methods that have a required parameter."""
    return [
        variant(entry.item, entry.name, {}, entry.plugin)
        for entry in entries
        if has_defaults(method_parameters(entry.item))
    ]
