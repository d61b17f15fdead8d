"""Models of the user's own."""

import os
from dataclasses import dataclass, field

from . import _core


@dataclass(frozen=True)
class Model:
    """The text of a model file, to pass as `model=`."""

    text: str = field(repr=False)
    name: str = "model"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model file, whole or not at all."""
        _core.write_file(os.fspath(path), self.text)
