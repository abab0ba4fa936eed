"""Describes registered methods, problems and plugins as plain data, for listings and the docs."""

import inspect
import re
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any

from optbench.catalog.method_choices import method_parameters
from optbench.catalog.packages import why_missing
from optbench.catalog.parameters import Parameter, parameters_of
from optbench.catalog.plugins import Plugin
from optbench.catalog.registry import Entry
from optbench.contract.guarantees import Guarantee, LowerBound
from optbench.contract.messages import counted
from optbench.contract.method import Method
from optbench.contract.naming import paragraphs
from optbench.contract.vocabulary import STANDARD_ORACLES, UNIT_COST, VocabularyEntry


def describe(kind: str, entry: Entry[Any]) -> dict[str, Any]:
    """Describe a catalog entry of the given kind, such as "methods" or "problems"."""
    item = entry.item
    described = {"name": entry.name, "summary": item.summary}
    if kind in ("methods", "problems"):
        described |= {"packages": list(item.packages), "missing": why_missing(item.packages)}
    if kind == "methods":
        return described | {"family": entry.plugin.name} | _method(item)
    described["plugin"] = entry.plugin.name
    if kind in ("problems", "modifiers"):
        parameters = parameters_of(item.function, skip=1 if kind == "modifiers" else 0)
        described |= {
            "details": _details(item.function),
            "parameters": _parameters(item.function, parameters),
        }
    if kind == "studies":
        described |= {"details": _details(item.function), "source": item.source, "reduced": item.reduced}
    if kind == "suites":
        described["problems"] = list(item.problems)
    return described


def describe_plugin(plugin: Plugin) -> dict[str, Any]:
    """Describe a plugin: its origin, and its contents or the error that kept it from loading."""
    contents = {kind: [item.name for item in items] for kind, items in plugin.contents.items() if items}
    counts = ", ".join(_count_of_kind(len(names), kind) for kind, names in contents.items())
    return {
        "name": plugin.name,
        "summary": f"broken: {plugin.error}" if plugin.error else counts,
        "distribution": plugin.distribution,
        "version": plugin.version,
        "path": str(plugin.path) if plugin.path else None,
        "contents": contents,
        "error": plugin.error,
    }


def describe_name(entry: VocabularyEntry, plugin: Plugin | None) -> dict[str, Any]:
    """Describe a name of the vocabulary. A standard name has no plugin."""
    return {
        "name": entry.name,
        "kind": entry.kind,
        "signature": entry.signature,
        "cost": _default_cost(entry.name) if entry.kind == "oracle" else None,
        "summary": entry.summary,
        "plugin": plugin.name if plugin else None,
    }


def describe_lower_bound(lower: LowerBound) -> dict[str, Any]:
    """Describe a lower bound, with the first and the last number of calls for which it is valid."""
    return {
        "statement": lower.statement,
        "source": lower.source,
        "measure": lower.measure,
        "counts": list(lower.counts),
        "valid": [lower.valid[0], lower.valid[-1]] if lower.valid else [],
        "binds": sorted(lower.binds),
    }


def _method(method: Method) -> dict[str, Any]:
    parameters = method_parameters(method)
    defaults = {item.name: None if item.required else item.default for item in parameters.values()}
    try:
        needs = list(method.needs_with(defaults))
    except Exception:  # the needs depend on a parameter that has no default
        needs = []
    return {
        "needs": needs,
        "guarantees": [_guarantee(guarantee) for guarantee in method.guarantees],
        "handles": sorted(method.handles),
        "requires": sorted(method.requires),
        "traits": sorted(method.traits),
        "max_dimension": method.max_dimension,
        "featured": method.featured,
        "details": _details(method.function),
        "parameters": _parameters(method.function, parameters),
    }


def _guarantee(guarantee: Guarantee) -> dict[str, Any]:
    return {
        "statement": guarantee.statement,
        "source": guarantee.source,
        "measure": guarantee.measure,
        "assumes": sorted(guarantee.assumes),
        "tolerates": sorted(guarantee.tolerates),
        "in_expectation": guarantee.in_expectation,
    }


def _details(function: Callable[..., object]) -> list[str]:
    return [
        text for text in paragraphs(function)[1:] if not text.startswith(("Args:", "Raises:", "Returns:"))
    ]


def _parameters(function: Callable[..., object], parameters: Mapping[str, Parameter]) -> list[dict[str, Any]]:
    section = (inspect.getdoc(function) or "").partition("Args:\n")[2]
    help_texts = dict(re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", section, re.MULTILINE))
    return [
        {
            "name": key,
            "accepts": item.accepts,
            "required": item.required,
            "default": None if item.required else _json_value(item.default),
            "help": " ".join(help_texts.get(item.name, "").split()),
        }
        for key, item in parameters.items()
    ]


def _json_value(value: object) -> object:
    if isinstance(value, Enum):
        return value.name.lower().replace("_", "-")
    return value if value is None or isinstance(value, bool | int | float | str) else str(value)


def _default_cost(oracle: str) -> str:
    standard = STANDARD_ORACLES.get(oracle)
    if standard and standard.counts_as:
        return f"as {' + '.join(standard.counts_as)}"
    return (standard.cost if standard else UNIT_COST).formula


def _count_of_kind(number: int, kind: str) -> str:
    if kind == "studies":
        return "1 study" if number == 1 else f"{number} studies"
    return counted(number, "declared name" if kind == "vocabulary" else kind.removesuffix("s"))
