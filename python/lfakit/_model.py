"""Models of the user's own."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._keywords import FilePath, Reals, Wholes
from ._toml import document

Tables: TypeAlias = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Model:
    """A discretization, to pass as `model=`. `text` is that of a model file."""

    text: str = field(repr=False)
    name: str = "model"
    places: tuple[str, ...] = field(default=(), repr=False, compare=False, kw_only=True)

    @classmethod
    def from_stencil(
        cls, values: ArrayLike, *, order: Wholes | None = None, name: str = "model"
    ) -> "Model":
        """One unknown "u" at each vertex, with this real or complex stencil, divided by h**order.

        The array is as drawn: odd sizes, the first row north and the first column west.
        """
        drawn = np.asarray(values)
        stencil = {"row": "u", "column": "u", "order": order, "values": drawn}
        return cls.build(drawn.ndim, [{"name": "u"}], stencils=[stencil], name=name)

    @classmethod
    def build(
        cls,
        dimension: int,
        fields: Tables,
        *,
        stencils: Tables | None = None,
        cells: Tables | None = None,
        low_order: Mapping[str, Tables] | None = None,
        constants: Mapping[str, complex | str] | None = None,
        period: Wholes | None = None,
        stretch: Reals | None = None,
        weak_form: bool | None = None,
        coarsening: ArrayLike | None = None,
        prolongation: Tables | None = None,
        restriction: Tables | None = None,
        patches: Tables | None = None,
        sweep: Mapping[str, Any] | None = None,
        defaults: Mapping[str, Any] | None = None,
        description: str | None = None,
        name: str = "model",
    ) -> "Model":
        """From the keys of a model file, with dicts for its tables and arrays for its numbers."""
        table = {key: value for key, value in locals().items() if key not in ("cls", "name")}
        text, places = document(table)
        return cls(text, name, places=places)

    def save(self, path: FilePath) -> None:
        """Write the model file, whole or not at all."""
        _core.write_file(os.fspath(path), self.text)
