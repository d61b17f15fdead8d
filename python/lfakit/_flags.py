"""Keywords spelt as flags. Which flags exist, and what they accept, is for the library to say."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._method import Method
from ._model import Model
from ._results import Result


def _text(value: Any, separator: str) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if np.ndim(value) > 0:
        return separator.join(str(item) for item in value)
    return str(value)


def as_flags(keywords: Mapping[str, Any]) -> tuple[list[str], dict[str, str]]:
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
        elif isinstance(value, list | tuple) and value and all("=" in str(v) for v in value):
            for item in value:
                words += [flag, item]
        elif isinstance(value, bool | np.bool_):
            words += [flag] if value else []
        elif value is not None:
            words += [flag, _text(value, ",")]
    return words, documents


def warn(messages: Iterable[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel + 1)
