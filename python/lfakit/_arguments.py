"""Keywords as the library's settings. What each of them accepts is for the library to say."""

import difflib
import inspect
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _core
from ._arrays import compressed, labels, vector
from ._method import Method
from ._model import Model
from ._results import Result
from ._words import python_errors

_OBJECTS = {
    "model": "a name, a path or a Model, such as Model.from_stencil makes",
    "method": "a path, or a Method(pre=[...], post=[...])",
    "from_": "a result or a path",
}


class KeywordError(_core.InputError, TypeError):
    """A keyword that does not exist, or a value of the wrong type."""


def _is_path(value: Any) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def _text(value: Any, separator: str) -> str:
    if _is_path(value):
        return os.fsdecode(value)
    if np.ndim(value) > 0:
        return separator.join(str(item) for item in value)
    return str(value)


def _repeats(keyword: str, items: Iterable[Any]) -> bool:
    return keyword in ("prolongation", "constraint") or all("=" in str(item) for item in items)


def _values(keyword: str, flag: _core.Flag, value: Any) -> list[str]:
    if isinstance(value, bool | np.bool_):
        if value and flag.value:
            raise KeywordError(f"{keyword}: needs a value, not True")
        if flag.value:
            warnings.warn(f"{keyword}=False is taken as None, so the default holds", stacklevel=7)
        return [""] if value else []
    if keyword in _OBJECTS and not _is_path(value):
        raise KeywordError(f"{keyword}: needs {_OBJECTS[keyword]}, not {type(value).__name__}")
    if not flag.value:
        raise KeywordError(f"{keyword}: must be True or False, not {value!r}")
    if isinstance(value, Mapping):
        texts = [f"{name}={_text(item, ':')}" for name, item in value.items()]
    elif isinstance(value, list | tuple) and value and _repeats(keyword, value):
        texts = [_text(item, ",") for item in value]
    else:
        texts = [_text(value, ",")]
    if "" in texts or (len(texts) > 1 and not flag.repeats):
        raise KeywordError(f"{keyword}: needs one value, not {value!r}")
    return texts


def _unknown(function: Callable[..., Any], keyword: str) -> KeywordError:
    guesses = difflib.get_close_matches(keyword, inspect.signature(function).parameters, n=1)
    return KeywordError(
        f"{function.__name__}() got an unexpected keyword argument {keyword!r}"
        + "".join(f"; did you mean {guess!r}?" for guess in guesses)
    )


def _as_arguments(function: Callable[..., Any], keywords: Mapping[str, Any]) -> _core.Arguments:
    """Matrices and a right-hand side go as arrays, unless they are given as files."""
    given = {key: value for key, value in keywords.items() if value is not None}
    matrices, fields, rhs = [], [], None
    if "matrix" in given and not _is_path(given["matrix"]):
        matrices = compressed(given.pop("matrix"), given.pop("prolongation", None))
        fields = labels(given.pop("fields", None))
    elif not all(map(_is_path, np.ravel(np.array(given.get("prolongation", ()), dtype=object)))):
        raise _core.InputError("matrix: is needed as an array, as the prolongation is one")
    if np.ndim(given.get("rhs", 0)) > 0:
        rhs = vector(given.pop("rhs"), "rhs")

    values: dict[str, list[str]] = {}
    documents: dict[str, str] = {}
    for keyword, value in given.items():
        name = keyword.rstrip("_").replace("_", "-")
        flag = _core.flag_named(name)
        if flag is None:
            if value is False:  # as for any switch that is off
                continue
            raise _unknown(function, keyword)
        if isinstance(value, Model | Method):
            if documents.setdefault(value.name, value.text) != value.text:
                raise _core.InputError(f"the model and the method are both named {value.name!r}")
            values[name] = [value.name]
        elif isinstance(value, Result):
            documents["<result>"] = value.to_json()
            values[name] = ["<result>"]
        elif texts := _values(keyword, flag, value):
            values[name] = texts
    return _core.Arguments(values, documents, matrices, fields, rhs)


@contextmanager
def arguments_of(
    function: Callable[..., Any], keywords: Mapping[str, Any]
) -> Iterator[_core.Arguments]:
    """For a call into the library, whose errors then come in Python's words."""
    documents = [value for value in keywords.values() if isinstance(value, Model | Method)]
    with python_errors(documents):
        yield _as_arguments(function, keywords)
