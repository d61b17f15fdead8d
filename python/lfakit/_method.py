"""Methods of the user's own."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from . import _core
from ._keywords import FilePath, Real, RelaxationOptions, Unpack, Whole, Wholes, spelled_out
from ._toml import document

Weight: TypeAlias = Real | str


class StepKeys(RelaxationOptions, total=False):
    """
    sweeps
        How often the step is repeated (1).
    alpha, beta
        The further weights of Braess-Sarazin and Uzawa.
    block, direction, order, kind, spectrum, fill, axis, patch, colours, schur_sweeps, velocity
        The options of the relaxations that have them.
    polynomial
        `[c0, c1, ...]` replaces N by (c0 + c1 N K + ...) N.
    multiply
        In place of `relax`: the name of the method's operator that is N.
    fields, through, restriction
        The only fields to relax, and the names of the operators T and R.
    colour, colour_order
        A rule on the indices of a cell, such as "(i + j) % 2", and the order of its colours.
    wall_width
        Relax only within so many cells of a wall.
    """

    sweeps: Whole | None
    alpha: Weight | None
    beta: Weight | None
    polynomial: Sequence[Weight] | NDArray[Any] | None
    multiply: str | None
    fields: Sequence[str] | str | None
    through: str | None
    restriction: str | None
    colour: str | None
    colour_order: Wholes | None
    wall_width: Whole | None


class Step:
    """One step of a method: x += omega T N R (b - K x), where N is one sweep of `relax`."""

    @spelled_out(StepKeys)
    def __init__(
        self, relax: str | None = None, omega: Weight | None = None, **keys: Unpack[StepKeys]
    ) -> None:
        """A weight is a number, a name of the method's weights, or arithmetic on such names."""
        self.keys: dict[str, Any] = {"relax": relax, "omega": omega, **keys}

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in self.keys.items() if value is not None)
        return f"Step({', '.join(given)})"


class Method:
    """Steps before and after the coarse correction, to pass as `method=`.

    `weights` has the value of each name that the steps use. The other keywords are the keys at the
    top of a method file, with dicts for its tables and arrays for its stencils:
    `level={0: {"pre": [...]}}`, `operators={"M": [{"row": "u", "column": "u", "values": array}]}`.
    """

    def __init__(
        self,
        pre: Sequence[Step] = (),
        post: Sequence[Step] = (),
        weights: Mapping[str, Real] | None = None,
        *,
        name: str = "method",
        operators: Mapping[str, Sequence[Mapping[str, Any]]] | None = None,
        fields: Sequence[Mapping[str, Any]] | None = None,
        constants: Mapping[str, Weight] | None = None,
        level: Mapping[int, Mapping[str, Any]] | None = None,
        levels: Whole | None = None,
        cycle: str | None = None,
        scale: Weight | None = None,
        prolongation: str | None = None,
        restriction: str | None = None,
        coarse: str | None = None,
        coarsening: Wholes | None = None,
        coarse_degree: Whole | None = None,
        format: int | None = None,
    ) -> None:
        table = {key: value for key, value in locals().items() if key not in ("self", "name")}
        self.text, self.places = document(table | {"pre": list(pre), "post": list(post)})
        self.name = name

    def __repr__(self) -> str:
        return f"# {self.name}\n{self.text}"

    def save(self, path: FilePath) -> None:
        """Write the method file, whole or not at all."""
        _core.write_file(os.fspath(path), self.text)
