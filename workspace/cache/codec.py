"""Tieout's own values as plain lists, texts and numbers, and back again.

A value is itself if it is plain, and otherwise a list that starts with its kind. Decoding only fills in the fields of
Tieout's own records: it calls no function that the data names, and none of a dataclass's own code.
"""

from __future__ import annotations

import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from functools import cache
from importlib import import_module
from types import FunctionType
from typing import Any
from zoneinfo import ZoneInfo

import msgspec
import numpy as np

from ...parsers.containers.sources import Source
from ...validators.findings.finding import Finding
from .digests import ROOT_MARK, from_root
from .spec_parts import SPEC_PARTS, SpecParts

_PACKAGE = __name__.partition(".")[0]
_OWN_NAME = re.compile(r"((?:specs|parsers|validators|books|workspace)(?:\.[a-z][a-z0-9_]*)+):(\w+)")
_PLAIN = frozenset({type(None), bool, int, float, str, bytes})
_SEQUENCES: dict[str, Any] = {"list": list, "tuple": tuple, "set": set, "frozenset": frozenset}
_LAZY_FIELDS = ("_evidence", "_place", "_subject")


class NotStorableError(Exception):
    """A value that the cache cannot hold, or data that is no such value."""


@dataclasses.dataclass(frozen=True)
class WorkedOut:
    """Stands for a function of no arguments, such as the one that gives a finding's evidence."""

    value: Any

    def __call__(self) -> Any:
        return self.value


class Encoder:
    """For one value. A record that it holds twice is written once, and comes back as one record.

    `for_key` writes equal values alike instead, and allows Tieout's functions. That form cannot be decoded.
    """

    def __init__(self, parts: SpecParts, root: str, *, for_key: bool = False) -> None:
        self._parts, self._root, self._for_key = parts, root, for_key
        # Each record is held beside its number, so that no other can take its id.
        self._numbers: dict[int, tuple[int, object]] = {}

    def __call__(self, value: Any) -> Any:
        """Raises NotStorableError."""
        kind = type(value)
        if kind in _PLAIN:
            return value
        if kind is tuple or kind is list:
            return [kind.__name__, *map(self, value)]
        if kind is dict or kind is Counter:
            return [kind.__name__, *[self(part) for pair in value.items() for part in pair]]
        if kind is set or kind is frozenset:
            return [kind.__name__, *map(self, sorted(value, key=repr))]
        if kind is Decimal or kind is date:
            return [kind.__name__, str(value)]
        if kind is datetime:
            return ["datetime", value.replace(tzinfo=None).isoformat(), self(value.tzinfo), value.fold]
        if kind is timedelta:
            return ["timedelta", value.days, value.seconds, value.microseconds]
        if kind is timezone:
            return ["timezone", *map(self, value.__getinitargs__())]
        if kind is ZoneInfo:
            return ["ZoneInfo", value.key]
        if kind is np.ndarray or isinstance(value, np.generic):
            return self._array(value)
        if kind is FunctionType and self._for_key:
            return ["function", _name_of(value)]
        if kind in SPEC_PARTS and (address := self._parts.address(value)):
            return ["spec", *address]
        return self._record(value)

    def _array(self, value: Any) -> list[Any]:
        if value.dtype == object:
            return ["objects", list(value.shape), *map(self, value.flat)]
        if value.dtype.kind not in "biufUSmM" or not value.dtype.itemsize:
            raise NotStorableError(str(value.dtype))
        kind = "array" if isinstance(value, np.ndarray) else "scalar"
        return [kind, value.dtype.str, list(value.shape), value.tobytes()]

    def _record(self, record: Any) -> list[Any]:
        if id(record) in self._numbers:
            return ["again", self._numbers[id(record)][0]]
        kind: type = type(record)
        fields = {name: getattr(record, name) for name in _field_names(kind)}
        if kind is Finding:
            fields |= {name: WorkedOut(fields[name]()) for name in _LAZY_FIELDS if callable(fields[name])}
        elif isinstance(record, Source):
            fields |= {"file": from_root(record.file, self._root), "root": bool(record.root)}
            fields["state"] = bool(record.state)
        encoded = [_name_of(kind), *map(self, fields.values())]
        if not self._for_key:
            self._numbers[id(record)] = len(self._numbers), record
        return encoded


class Decoder:
    """For one value. Its files are taken to be under `root`, and in the `states` in which this run found them."""

    def __init__(self, parts: SpecParts, root: str, states: Mapping[str, tuple[int, ...]]) -> None:
        self._parts, self._root, self._states = parts, root, states
        self._records: list[Any] = []

    def __call__(self, data: Any) -> Any:
        """Data that no encoder wrote may raise anything."""
        if type(data) is not list:
            return data
        kind = data[0]
        if kind in _FROM_PLAIN:
            return _FROM_PLAIN[kind](*data[1:])
        if kind == "objects":
            return np.fromiter(map(self, data[2:]), object, len(data) - 2).reshape(data[1])
        values = [self(part) if type(part) is list else part for part in data[1:]]
        if kind in _SEQUENCES:
            return _SEQUENCES[kind](values)
        if kind in _FROM_VALUES:
            return _FROM_VALUES[kind](*values)
        if kind == "again":
            return self._records[values[0]]
        if kind == "spec":
            return self._parts.at(values)
        self._records.append(self._record(_class_named(kind), values))
        return self._records[-1]

    def _record(self, kind: type, values: list[Any]) -> Any:
        fields = dict(zip(_field_names(kind), values, strict=True))
        if issubclass(kind, tuple):
            return tuple.__new__(kind, values)
        if issubclass(kind, msgspec.Struct):
            return kind(**fields)
        if issubclass(kind, Source):
            file = self._root + fields["file"][1:] if fields["file"].startswith(ROOT_MARK) else fields["file"]
            state = self._states[file] if fields["state"] else ()
            fields |= {"file": file, "root": self._root if fields["root"] else "", "state": state}
        record: Any = object.__new__(kind)
        if hasattr(record, "__dict__"):
            record.__dict__.update(fields)
        else:
            for name, value in fields.items():
                object.__setattr__(record, name, value)
        return record


def _pairs(*values: Any) -> dict[Any, Any]:
    return dict(zip(values[::2], values[1::2], strict=True))


def _array(dtype: str, shape: list[int], content: bytes) -> Any:
    return np.frombuffer(content, dtype).reshape(shape).copy()


_FROM_PLAIN: dict[str, Callable[..., Any]] = {
    "Decimal": Decimal,
    "date": date.fromisoformat,
    "timedelta": timedelta,
    "ZoneInfo": ZoneInfo,
    "array": _array,
    "scalar": lambda *parts: _array(*parts)[()],
}
_FROM_VALUES: dict[str, Callable[..., Any]] = {
    "dict": _pairs,
    "Counter": lambda *values: Counter(_pairs(*values)),
    "timezone": timezone,
    "datetime": lambda text, info, fold: datetime.fromisoformat(text).replace(tzinfo=info, fold=fold),
}


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    if dataclasses.is_dataclass(kind):
        return tuple(field.name for field in dataclasses.fields(kind))
    if issubclass(kind, msgspec.Struct):
        return tuple(kind.__struct_fields__)
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return tuple(kind._fields)
    raise NotStorableError(repr(kind))


@cache
def _name_of(definition: Any) -> str:
    """Only what is defined at the top of one of Tieout's modules has a name, so no lambda or closure has."""
    package, _, module = definition.__module__.partition(".")
    name = f"{module}:{definition.__qualname__}"
    if package != _PACKAGE or not _OWN_NAME.fullmatch(name):
        raise NotStorableError(name)
    return name


@cache
def _class_named(name: str) -> type:
    match = _OWN_NAME.fullmatch(name)
    kind = getattr(import_module(f"{_PACKAGE}.{match[1]}"), match[2]) if match else None
    # A module also has the names that it imports, which may be anybody's.
    if not isinstance(kind, type) or _name_of(kind) != name:
        raise NotStorableError(name)
    return kind
