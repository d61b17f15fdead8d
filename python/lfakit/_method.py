"""Methods of the user's own."""

import json
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _core


class Step:
    """One step of a method. Further keywords are the keys of a step in a method file."""

    def __init__(
        self, relax: str | None = None, omega: float | str | None = None, **keys: Any
    ) -> None:
        self.keys = {"relax": relax, "omega": omega, **keys}

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self.keys.items() if value is not None)
        return f"Step({', '.join(given)})"


def _pairs(table: Mapping[Any, Any]) -> list[str]:
    return [f"{_toml(str(key))} = {_toml(item)}" for key, item in table.items() if item is not None]


def _toml(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        return _toml(value.tolist())
    if isinstance(value, Step):
        return _toml(value.keys)
    if isinstance(value, Mapping):
        return "{" + ", ".join(_pairs(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_toml(item) for item in value) + "]"
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, str | int):
        return json.dumps(value, ensure_ascii=False)
    raise TypeError(f"a method holds numbers, text, lists, dicts and steps, not {value!r}")


class Method:
    """Steps before and after the coarse correction, to pass as `method=`.

    `weights` has the value of each name that the steps use. Further keywords are the keys at the
    top of a method file, with dicts for its tables: `level={0: {"pre": [...]}}`.
    """

    def __init__(
        self,
        pre: Sequence[Step] = (),
        post: Sequence[Step] = (),
        weights: Mapping[str, float] | None = None,
        *,
        name: str = "method",
        **keys: Any,
    ) -> None:
        table = {"weights": weights, "pre": list(pre), "post": list(post), **keys}
        self.text = "".join(line + "\n" for line in _pairs(table))
        self.name = name

    def __repr__(self) -> str:
        return f"# {self.name}\n{self.text}"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the method file, whole or not at all."""
        _core.write_file(os.fspath(path), self.text)
