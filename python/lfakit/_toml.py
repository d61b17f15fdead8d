"""Python's values as the text of a model file or a method file, which is how they are saved."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np


def _pairs(table: Mapping[Any, Any]) -> list[str]:
    return [f"{_toml(str(key))} = {_toml(item)}" for key, item in table.items() if item is not None]


def _is_table(value: Any) -> bool:
    return isinstance(getattr(value, "keys", None), dict) or isinstance(value, Mapping)


def _toml(value: Any) -> str:
    if isinstance(value, np.inexact):
        return _toml(complex(value))
    if isinstance(value, np.ndarray | np.generic):
        return _toml(value.tolist())
    if _is_table(value):
        return "{" + ", ".join(_pairs(value if isinstance(value, Mapping) else value.keys)) + "}"
    if isinstance(value, list | tuple | range):
        return "[" + ", ".join(_toml(item) for item in value) + "]"
    if isinstance(value, complex):
        return _toml(f"{value.real!r} + ({value.imag!r}) * i" if value.imag else value.real)
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, str | int):
        return json.dumps(value, ensure_ascii=False)
    raise TypeError(f"expected numbers, text, lists, arrays, dicts or steps, not {value!r}")


def document(table: Mapping[str, Any]) -> tuple[str, tuple[str, ...]]:
    """The text, and what each of its lines stands for: "pre[0]", say."""
    lines: list[tuple[str, str]] = []
    for key, value in table.items():
        if isinstance(value, list | tuple) and value and all(map(_is_table, value)):
            lines.append((f"{_toml(key)} = [", key))
            lines += [(f"  {_toml(item)},", f"{key}[{i}]") for i, item in enumerate(value)]
            lines.append(("]", key))
        else:
            lines += [(line, key) for line in _pairs({key: value})]
    return "".join(line + "\n" for line, _ in lines), tuple(place for _, place in lines)
