"""A function's arguments as JSON, exactly.

`plain.encode` forgets whatever does not matter in an answer. An argument must come back as it
was: a tuple as a tuple, an array with its dtype. Hand-outs store this format, so only add to it.
"""

from typing import Any

import numpy as np
import pandas as pd


class NotPlain(Exception):
    """The value is code or an object. The message says what it is."""


def pack(value: Any) -> Any:
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is list:
        return [pack(item) for item in value]
    name, *parts = _parts(value)
    return {name: pack(parts)}


def _parts(value: Any) -> list[Any]:
    kind = type(value)
    if kind is tuple:
        return ["tuple", *value]
    if kind is set:
        return ["set", *sorted(value, key=repr)]
    if kind is dict:
        return ["dict", list(value), list(value.values())]
    if kind is range:
        return ["range", value.start, value.stop, value.step]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufUO":
        name = "array" if isinstance(value, np.ndarray) else "scalar"
        return [name, value.ravel().tolist(), value.dtype.str, list(value.shape)]
    if kind is np.random.Generator and type(value.bit_generator) is np.random.PCG64:
        return ["generator", value.bit_generator.state]
    if isinstance(value, pd.Index):
        return ["index", value.tolist(), list(value.names)]
    if kind is pd.Series:
        return ["series", value.to_numpy(), value.index, value.name]
    if kind is pd.DataFrame:
        columns = [column.to_numpy() for _, column in value.items()]
        return ["table", columns, value.index, value.columns]
    raise NotPlain("a function" if callable(value) else f"a {kind.__name__}")


def unpack(data: Any) -> Any:
    if isinstance(data, list):
        return [unpack(item) for item in data]
    if not isinstance(data, dict):
        return data
    ((name, parts),) = data.items()
    match name, unpack(parts):
        case "tuple", items:
            return tuple(items)
        case "set", items:
            return set(items)
        case "dict", [keys, values]:
            return dict(zip(keys, values, strict=True))
        case "range", ends:
            return range(*ends)
        case "array", [values, dtype, shape]:
            return np.fromiter(values, dtype, len(values)).reshape(shape)
        case "scalar", [[value], dtype, _]:
            return np.dtype(dtype).type(value)
        case "generator", [state]:
            bits = np.random.PCG64()
            bits.state = state
            return np.random.Generator(bits)
        case "index", [labels, [label]]:
            return pd.Index(labels, name=label, tupleize_cols=False)
        case "index", [labels, names]:
            return pd.MultiIndex.from_tuples(labels, names=names)
        case "series", [values, index, label]:
            return pd.Series(values, index=index, name=label)
        case "table", [values, index, columns]:
            table = pd.DataFrame(dict(enumerate(values)), index=index)
            return table.set_axis(columns, axis="columns")
    raise ValueError(f"{name!r} is no kind of argument")
