"""Save dataclasses as JSON, and build them again from their type annotations."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

Record = TypeVar("Record")


def to_json(record: object) -> bytes:
    return json.dumps(record, default=_plain).encode("ascii")


def from_json(kind: type[Record], saved: object) -> Record:
    """A field that was not saved takes its default. Raises TypeError or ValueError if damaged."""
    try:
        record: Record = _builder(kind)(saved)  # type: ignore[arg-type]
    except AttributeError as error:
        raise TypeError(error) from None
    return record


def _plain(value: Any) -> object:
    if isinstance(value, Path):  # a scratch copy, which is named for its content
        return value.name
    return vars(value) if is_dataclass(value) else float(value)


@cache
def _builder(kind: Any) -> Callable[[Any], Any]:
    origin, parts = get_origin(kind), get_args(kind)
    if isinstance(kind, type) and is_dataclass(kind):
        fields = {name: _builder(hint) for name, hint in get_type_hints(kind).items()}
        return lambda saved: kind(**{k: fields[k](v) for k, v in saved.items() if k in fields})
    if origin is UnionType:
        present = _builder(next(part for part in parts if part is not NoneType))
        return lambda saved: None if saved is None else present(saved)
    if origin in (dict, Mapping):
        value = _builder(parts[1])
        return lambda saved: {k: value(v) for k, v in saved.items()}
    if origin is tuple and ... not in parts:
        return lambda saved: tuple(_builder(p)(v) for p, v in zip(parts, saved, strict=True))
    if origin in (list, tuple, Sequence):
        item = _builder(parts[0])
        return lambda saved: (tuple if origin is tuple else list)(map(item, saved))
    return Path if kind is Path else lambda saved: saved
