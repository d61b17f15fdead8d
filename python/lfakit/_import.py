"""A model from an assembled matrix."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import arguments_of
from ._arrays import compressed, labels, points
from ._model import Model
from ._words import warn


def import_model(
    matrix: Any,
    coordinates: ArrayLike | None = None,
    fields: ArrayLike | None = None,
    *,
    prolongation: Any = None,
    cell_size: ArrayLike = (),
    name: str = "imported",
    shape: Sequence[int] | None = None,
    coarse_coordinates: ArrayLike | None = None,
    coarse_fields: ArrayLike | None = None,
    interpolation: str | None = None,
    centred: str | None = None,
    wall: str | Mapping[str, str] | None = None,
    operator_order: int | Mapping[str, int] | None = None,
    constraint: str | Sequence[str] | None = None,
    threads: int | None = None,
) -> Model:
    """Recover the periodic stencil of a SciPy matrix that was assembled on a uniform mesh.

    `coordinates` has one row for each unknown, and `fields` one name or number; each component
    of a vector is a field. `prolongation` maps from a coarser mesh; a list may add the next one.
    `coarse_coordinates` and `coarse_fields` describe its columns. `shape` stands for the
    coordinates of a grid, x fastest. What `cell_size`, `interpolation`, `centred`, `wall`,
    `operator_order` and `constraint` (the names of such fields, or "none") do not say is found out
    or guessed, with a warning if it can change a factor.
    Raises InputError, with the place, if the interior is not periodic.
    """
    flags = {
        "cell_size": cell_size if np.size(cell_size) else None,
        "shape": shape,
        "interpolation": interpolation,
        "centred": centred,
        "wall": wall,
        "operator_order": operator_order,
        "constraint": constraint,
        "threads": threads,
    }
    with arguments_of(import_model, flags) as arguments:
        text, warnings = _core.imported(
            compressed(matrix, prolongation),
            points(coordinates),
            labels(fields),
            points(coarse_coordinates),
            labels(coarse_fields),
            arguments,
            name,
        )
    warn(warnings, stacklevel=2)
    return Model(text, name)
