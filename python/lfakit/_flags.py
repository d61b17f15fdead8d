"""Keywords spelt as flags. Which flags exist, and what they accept, is for the library to say."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from . import _core
from ._arrays import compressed, labels, vector
from ._method import Method
from ._model import Model
from ._results import Result


def _is_path(value: Any) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def _text(value: Any, separator: str) -> str:
    if _is_path(value):
        return os.fsdecode(value)
    if np.ndim(value) > 0:
        return separator.join(str(item) for item in value)
    return str(value)


def _repeats(flag: str, items: Iterable[Any]) -> bool:
    return flag == "--prolongation" or all("=" in str(item) for item in items)


def _words(keywords: Mapping[str, Any]) -> tuple[list[str], dict[str, str]]:
    """The words of a command line, and the texts that stand in for files that it names."""
    words: list[str] = []
    documents: dict[str, str] = {}
    for keyword, value in keywords.items():
        flag = "--" + keyword.rstrip("_").replace("_", "-")
        if isinstance(value, Model | Method):
            documents[value.name] = value.text
            words += [flag, value.name]
        elif isinstance(value, Result):
            documents["<result>"] = value.to_json()
            words += [flag, "<result>"]
        elif isinstance(value, Mapping):
            for name, item in value.items():
                words += [flag, f"{name}={_text(item, ':')}"]
        elif isinstance(value, list | tuple) and value and _repeats(flag, value):
            for item in value:
                words += [flag, _text(item, ",")]
        elif isinstance(value, bool | np.bool_):
            words += [flag] if value else []
        elif value is not None:
            words += [flag, _text(value, ",")]
    return words, documents


def as_arguments(keywords: Mapping[str, Any]) -> _core.Arguments:
    """Matrices and a right-hand side go as arrays, unless they are given as files."""
    flags = {key: value for key, value in keywords.items() if value is not None}
    matrices, fields, rhs = [], [], None
    if "matrix" in flags and not _is_path(flags["matrix"]):
        matrices = compressed(flags.pop("matrix"), flags.pop("prolongation", None))
        fields = labels(flags.pop("fields", None))
    elif not all(map(_is_path, np.ravel(np.array(flags.get("prolongation", ()), dtype=object)))):
        raise _core.InputError("matrix: is needed as an array, as the prolongation is one")
    if np.ndim(flags.get("rhs", 0)) > 0:
        rhs = vector(flags.pop("rhs"), "rhs")
    return _core.Arguments(*_words(flags), matrices, fields, rhs)


def warn(messages: Iterable[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel + 1)
