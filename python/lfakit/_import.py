"""A model from an assembled matrix."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import compressed, labels, points
from ._flags import as_arguments, warn
from ._model import Model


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
) -> Model:
    """Recover the periodic stencil of a SciPy matrix that was assembled on a uniform mesh.

    `coordinates` has one row for each unknown, and `fields` one name or number; each component
    of a vector is a field. `prolongation` maps from a coarser mesh; a list may add the next one.
    The other keywords are flags of `lfakit import`. Warns of each guess that can change a factor.
    Raises InputError, with the place, if the interior is not periodic.
    """
    flags = {
        "cell_size": cell_size if np.size(cell_size) else None,
        "shape": shape,
        "interpolation": interpolation,
        "centred": centred,
        "wall": wall,
        "operator_order": operator_order,
    }
    text, warnings = _core.imported(
        compressed(matrix, prolongation),
        points(coordinates),
        labels(fields),
        points(coarse_coordinates),
        labels(coarse_fields),
        as_arguments(flags),
        name,
    )
    warn(warnings, stacklevel=2)
    return Model(text, name)
