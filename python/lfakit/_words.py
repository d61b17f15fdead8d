"""The library names a setting by its flag. Python's users get the keyword that they would write."""

import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from . import _core

_NUMBER = r"[-+]?(?:\d+\.\d+|\.\d+|\d+)(?:e[-+]?\d+)?"
_NUMBERS = rf"{_NUMBER}(?:[,:]{_NUMBER})*(?!\w)"
_WORD = r"'[^']*'|[\w./<>-]*[\w>](?:,\w+)*"
# After one of these flags a word is a value, unless the sentence goes on.
_TAKE_WORDS = (
    "model|method|relax|cycle|problem|coarse|objective|centred|interpolation|direction|kind|axis"
    "|patch|velocity|solver|gamma|schur-sweeps"
)
_PROSE = r"(?:has|is|and|or|does|if|to|as|for)\b|--"
_SETTING = (
    rf"--(?:(?:{_TAKE_WORDS}) (?!{_PROSE})(?:{_WORD})"
    rf"|[a-z][a-z0-9-]*(?: (?:\w+=)?{_NUMBERS}| \w+=\w+)?)"
)
_COMMAND = r"(?:lfakit )?(analyze|optimize|validate|tune|solve|sweep) "
_SETTINGS = re.compile(rf"(?<![^\s(`])(?:'[^'\n]*'|(?:{_COMMAND})?({_SETTING}(?: {_SETTING})*))")
_FORMS = {
    "give it once or twice, as": "needs one name or two, as in",
    "NAME=LO:HI:COUNT": "{name: (low, high, count)}",
    "NAME=LO:HI[:COUNT]": "{name: (low, high)}",
    "NAME=LO:HI": "{name: (low, high)}",
    "NAME=VALUE": "{name: value}",
    "SIDE=KIND": "{side: kind}",
    "`import`": "`import_model`",
}


def keyword_of(flag: str) -> str:
    return "from_" if flag == "from" else flag.replace("-", "_")


def _literal(text: str) -> str:
    if not re.fullmatch(_NUMBERS, text):
        return json.dumps(text.strip("'"), ensure_ascii=False)
    numbers = re.split("[,:]", text)
    return text if len(numbers) == 1 else f"({', '.join(numbers)})"


def _as_keywords(match: re.Match[str]) -> str:
    if match[2] is None:  # a user's own text, in quotes
        return match[0]
    values: dict[str, list[str]] = {}
    for setting in re.findall(_SETTING, match[2]):
        flag, _, value = setting[2:].partition(" ")
        values.setdefault(flag, []).append(value)
    spelled = []
    for name, texts in values.items():
        flag, keyword = _core.flag_named(name), keyword_of(name)
        if flag is None:
            return match[0]
        if not flag.value:
            spelled.append(f"{keyword}=True {texts[0]}".strip())
        elif not texts[0]:
            spelled.append(keyword if match.string[match.start() - 1] == "`" else f"`{keyword}`")
        elif flag.repeats and all("=" in text for text in texts):
            pairs = (text.split("=", 1) for text in texts)
            items = ", ".join(f'"{key}": {_literal(value)}' for key, value in pairs)
            spelled.append(f"{keyword}={{{items}}}")
        else:
            spelled.append(f"{keyword}={_literal(texts[0])}")
    return f"lfakit.{match[1]}({', '.join(spelled)})" if match[1] else ", ".join(spelled)


def in_python_words(text: str) -> str:
    text = _SETTINGS.sub(_as_keywords, text)
    text = re.sub(r"`lfakit (\w+)`", r"`lfakit.\1`", text)
    for form, words in _FORMS.items():
        text = text.replace(form, words)
    blamed, colon, cause = text.partition(": ")
    return keyword_of(blamed) + colon + cause if _core.flag_named(blamed) else text


class Document(Protocol):
    """The text of a model or a method, with what each line stands for if Python wrote it."""

    @property
    def name(self) -> str: ...

    @property
    def places(self) -> Sequence[str]: ...


@contextmanager
def python_errors(documents: Iterable[Document] = ()) -> Iterator[None]:
    try:
        yield
    except _core.Error as error:
        message = in_python_words(str(error))
        for document in documents:
            for line, place in enumerate(document.places, 1):
                label = f"{document.name}: {place}:"
                pattern = rf"{re.escape(document.name)}:{line}(:\d+)?:"
                message = re.sub(pattern, label.replace("\\", r"\\"), message)
            if document.places:
                message = message.replace("under [weights]", "in a Method's `weights`")
                message = re.sub(r"write \[\[[\w.]+\]\]", "give a list of dicts", message)
        error.args = (message,)
        raise


def warn(messages: Iterable[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(in_python_words(message), stacklevel=stacklevel + 1)
