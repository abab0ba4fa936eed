"""Dataclasses to and from strict JSON: NaN is null, and the infinities are the strings "inf" and "-inf"."""

import dataclasses
import json
import math
import types
import typing
from enum import Enum
from functools import cache
from typing import Any, TypeVar

import numpy as np
import orjson

_Record = TypeVar("_Record")
_hints = cache(typing.get_type_hints)


def dumps(value: Any) -> bytes:
    """Return the value as compact JSON."""
    try:
        return orjson.dumps(encode(value, keeps_nan=True))  # orjson writes NaN as null
    except orjson.JSONEncodeError:  # a file name that is not Unicode, or a huge integer
        return json.dumps(encode(value), allow_nan=False, separators=(",", ":")).encode()


def encode(value: Any, *, keeps_nan: bool = False) -> Any:
    """Return the value as plain data. An object with no JSON form is converted with `str`."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if math.isnan(value) else str(float(value))
    if isinstance(value, Enum):
        return value.value if isinstance(value, str) else value.name
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, list | tuple):
        # Columns of numbers are most of a run file, so they get a fast path.
        if keeps_nan and set(map(type, value)) <= {int, float} and math.inf not in map(abs, value):
            return value
        return [encode(item, keeps_nan=keeps_nan) for item in value]
    if isinstance(value, dict):
        return {str(key): encode(item, keeps_nan=keeps_nan) for key, item in value.items()}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return encode(fields_of(value), keeps_nan=keeps_nan)
    return encode(value.item()) if isinstance(value, np.generic) else str(value)


def fields_of(record: Any) -> dict[str, Any]:
    """Return a record's fields by name, without copying or converting them."""
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def decode(kind: type[_Record], data: Any) -> _Record:
    """Return the record that the data encodes. Malformed data raises KeyError, TypeError or ValueError."""
    return kind(**{name: _decode(hint, data[name]) for name, hint in _hints(kind).items()})  # type: ignore[arg-type]


def _decode(hint: Any, data: Any) -> Any:
    if hint is float:
        return (
            math.nan
            if data is None
            else float(data)
            if data in ("inf", "-inf")
            else _expect((int, float), data)
        )
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is types.UnionType:
        return None if data is None else _decode(arguments[0], data)
    if origin is list:
        if arguments[0] in (int, float) and set(map(type, _expect(list, data))) <= {int, arguments[0]}:
            return data  # a fast path: columns of numbers are most of a run file
        return [_decode(arguments[0], item) for item in _expect(list, data)]
    if origin is dict:
        return {key: _decode(arguments[1], item) for key, item in _expect(dict, data).items()}
    if hint is Any:
        return data
    if dataclasses.is_dataclass(hint) and isinstance(hint, type):
        return decode(hint, data)
    return hint(data) if issubclass(hint, Enum) else _expect(hint, data)


def _expect(kind: Any, data: Any) -> Any:
    if not isinstance(data, kind):
        raise TypeError(f"unexpected {type(data).__name__}")
    return data
