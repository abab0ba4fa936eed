"""Reads a function's parameters from its signature, and converts command-line text to their values."""

import inspect
import math
import operator
import os
import types
import typing
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np

from optbench.contract.errors import InputError
from optbench.contract.messages import suggestion

_BOOLEANS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_LIMITS = {
    "gt": (">", operator.gt),
    "ge": ("≥", operator.ge),
    "lt": ("<", operator.lt),
    "le": ("≤", operator.le),
}
_TYPE_NAMES = {bool: "true or false", int: "an integer", float: "a number", str: "text", Path: "a path"}


@dataclass(frozen=True)
class Parameter:
    """A keyword argument of a method, problem or modifier."""

    name: str
    annotation: Any
    default: Any

    @property
    def key(self) -> str:
        """The name as written on the command line, with dashes for underscores."""
        return self.name.replace("_", "-")

    @property
    def required(self) -> bool:
        """Whether the parameter has no default."""
        return self.default is inspect.Parameter.empty

    @property
    def accepts(self) -> str:
        """The values that the parameter accepts, in words."""
        return _describe(self.annotation)

    def parse(self, text: str, owner: str) -> Any:
        """Convert text to a value. `owner` names the method or problem in an error message."""
        try:
            return _convert(text, self.annotation)
        except ValueError:
            raise InputError(f"{self.key} of {owner} must be {self.accepts}, not {text!r}.") from None


def parameters_of(function: Callable[..., Any], *, skip: int = 0) -> dict[str, Parameter]:
    """Return the parameters after the first `skip` arguments, by their command-line names."""
    found = []
    for argument in list(inspect.signature(function).parameters.values())[skip:]:
        if argument.kind in (argument.KEYWORD_ONLY, argument.POSITIONAL_OR_KEYWORD):
            found.append(Parameter(argument.name, _annotation(function, argument), argument.default))
    return {parameter.key: parameter for parameter in found}


def has_defaults(parameters: Mapping[str, Parameter]) -> bool:
    """Tell whether every parameter has a default."""
    return not any(parameter.required for parameter in parameters.values())


def bind(parameters: Mapping[str, Parameter], given: Mapping[str, str], owner: str) -> dict[str, Any]:
    """Return the value of every parameter, by its Python name: the given text, converted, or the default."""
    values = {item.name: item.default for item in parameters.values() if not item.required}
    for key, text in given.items():
        parameter = parameters.get(key.replace("_", "-"))
        if parameter is None:
            raise unknown_parameter(key, parameters, owner)
        values[parameter.name] = parameter.parse(text, owner)
    for parameter in parameters.values():
        if parameter.name not in values:
            raise InputError(f"{owner} needs the parameter {parameter.key}=, which is {parameter.accepts}.")
    return values


def unknown_parameter(key: str, known: Mapping[str, Parameter], owner: str) -> InputError:
    """Return the error for a parameter that does not exist."""
    if not known:
        return InputError(f"{owner} takes no parameters, so leave out {key!r}.")
    advice = suggestion(key, known, f"`bench show {owner}` lists the parameters.")
    return InputError(f"{owner} has no parameter {key!r}. {advice}")


def _annotation(function: Callable[..., Any], argument: inspect.Parameter) -> Any:
    annotation = argument.annotation
    if isinstance(annotation, str):
        # Resolve this annotation alone: the others may name types that are imported only for type checking.
        holder = types.SimpleNamespace(__annotations__={"value": annotation})
        namespace = getattr(inspect.unwrap(function), "__globals__", {})
        try:
            annotation = typing.get_type_hints(holder, namespace, include_extras=True)["value"]
        except (NameError, AttributeError, TypeError):
            annotation = argument.empty
    if annotation is not argument.empty:
        return annotation
    default = argument.default.item() if isinstance(argument.default, np.generic) else argument.default
    if isinstance(default, Enum):
        return type(default)
    return next((kind for kind in _TYPE_NAMES if isinstance(default, kind)), Any)


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else ()


def _choices(annotation: Any) -> dict[str, Any] | None:
    if annotation is types.NoneType:
        return {"none": None}
    if typing.get_origin(annotation) is Literal:
        return {str(choice).lower(): choice for choice in typing.get_args(annotation)}
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return {choice.name.lower().replace("_", "-"): choice for choice in annotation}
    return None


def _limits(annotation: Any) -> list[tuple[str, Callable[[Any, Any], bool], Any]]:
    return [
        (sign, holds, getattr(marker, name))
        for marker in typing.get_args(annotation)[1:]
        for name, (sign, holds) in _LIMITS.items()
        if getattr(marker, name, None) is not None
    ]


def _convert(text: str, annotation: Any) -> Any:
    if alternatives := _alternatives(annotation):
        # str and Path accept any text, so they are tried last.
        return _convert_to_first_match(text, sorted(alternatives, key=lambda option: option in (str, Path)))
    if typing.get_origin(annotation) is Annotated:
        value = _convert(text, typing.get_args(annotation)[0])
        if value is not None and not all(holds(value, limit) for _, holds, limit in _limits(annotation)):
            raise ValueError(text)
        return value
    choices = _BOOLEANS if annotation is bool else _choices(annotation)
    if choices is not None:
        if text.lower() not in choices:
            raise ValueError(text)
        return choices[text.lower()]
    if annotation is Any:
        return _convert_to_first_match(text, [int, float, bool, types.NoneType, str])
    return _convert_plain(text, annotation)


def _convert_plain(text: str, annotation: Any) -> Any:
    if annotation is str:
        return text
    if annotation is Path:
        return Path(os.path.expanduser(text))  # noqa: PTH111 - Path raises on an unknown ~user
    if annotation is float and not math.isnan(number := float(text)):
        return number
    if annotation is int and float(text).is_integer():
        with suppress(ArithmeticError):  # the exponent is too large even for Decimal
            if (whole := int(exact := Decimal(text))) == exact:  # a float would round 1e23, and 1e-999 to 0
                return whole
    raise ValueError(text)


def _convert_to_first_match(text: str, annotations: list[Any]) -> Any:
    for annotation in annotations:
        try:
            return _convert(text, annotation)
        except ValueError:
            continue
    raise ValueError(text)


def _describe(annotation: Any) -> str:
    if alternatives := _alternatives(annotation):
        return " or ".join(map(_describe, alternatives))
    if typing.get_origin(annotation) is Annotated:
        limits = " and ".join(
            f"{sign} {limit}" for sign, _, limit in _limits(annotation) if limit != math.inf
        )
        return f"{_describe(typing.get_args(annotation)[0])} {limits}".strip()
    if (choices := _choices(annotation)) is not None:
        return next(iter(choices)) if len(choices) == 1 else f"one of {', '.join(choices)}"
    return "any value" if annotation is Any else _TYPE_NAMES.get(annotation, "set from Python")
