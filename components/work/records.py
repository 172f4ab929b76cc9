"""Write the engine's records as JSON and arrays, and read them back, without pickle.

A record is a dataclass or a named tuple of ``pwcc_core``. Its fields may hold other records, JSON's
own values, arrays, and the few types in ``_BUILDERS``.
"""

import hashlib
import json
import sys
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from pwcc_core.data.cache.entries import Entry

_BUILDERS: dict[str, Callable[..., object]] = {
    "builtins:tuple": lambda *items: items,
    "builtins:dict": lambda *items: dict(items),
    "builtins:slice": slice,
    "Timestamp": pd.Timestamp,
    "Index": pd.Index,
    "DataFrame": lambda values, index, columns: pd.DataFrame(values.T, index, columns),
}


def _taken_apart(value: Any) -> tuple[str, list[Any]]:
    """The name of a value's type, and the arguments that would build it again."""
    name = f"{type(value).__module__}:{type(value).__name__}"
    match value:
        case tuple():
            return name, list(value)
        case dict():
            return name, [list(item) for item in value.items()]
        case slice():
            return name, [value.start, value.stop]
        case pd.Timestamp():
            return "Timestamp", [value.isoformat()]
        case pd.Index():
            return "Index", [value.to_numpy() if value.dtype.kind in "iM" else value.tolist()]
        case pd.DataFrame():
            return "DataFrame", [value.to_numpy().T, value.index, value.columns]
    return name, [getattr(value, field.name) for field in fields(value)]


def _builder(name: str) -> Callable[..., object]:
    """A stored name can reach only the engine's records, so reading an entry runs no other code."""
    if name in _BUILDERS:
        return _BUILDERS[name]
    module, _, record = name.partition(":")
    found: type = getattr(sys.modules.get(module), record, object)
    is_record = is_dataclass(found) or hasattr(found, "_fields")
    if not (is_record and found.__module__.startswith("pwcc_core.")):
        raise TypeError(f"{name} is not one of pwcc's records.")
    return found


def pack(value: object) -> Entry:
    arrays: dict[str, Any] = {}

    def plain(part: Any) -> Any:
        if isinstance(part, np.generic):
            return part.item()
        if part is None or isinstance(part, str | int | float):
            return part
        if isinstance(part, list):
            return [plain(each) for each in part]
        if isinstance(part, np.ndarray):
            arrays[name := str(len(arrays))] = part
            return {"array": name}
        name, arguments = _taken_apart(part)
        return {"type": name, "arguments": plain(arguments)}

    return Entry({"value": plain(value)}, arrays)


def unpack(entry: Entry) -> Any:
    def built(part: Any) -> Any:
        if isinstance(part, list):
            return [built(each) for each in part]
        if not isinstance(part, dict):
            return part
        if "array" in part:
            return entry.arrays[part["array"]]
        return _builder(part["type"])(*built(part["arguments"]))

    return built(entry.meta["value"])


def digest(value: object) -> str:
    """Equal for equal contents, and so fit for part of a key."""
    entry = pack(value)
    layout = [(array.dtype.str, array.shape) for array in entry.arrays.values()]
    hashed = hashlib.sha256(json.dumps([entry.meta, layout]).encode())
    for array in entry.arrays.values():
        hashed.update(array.tobytes())
    return hashed.hexdigest()
