"""Models of the user's own."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _core


@dataclass(frozen=True)
class Model:
    """The text of a model file, to pass as `model=`."""

    text: str = field(repr=False)
    name: str = "model"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model file, whole or not at all."""
        _core.write_file(os.fspath(path), self.text)


def _compressed_rows(matrix: Any) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    rows = scipy.sparse.csr_matrix(matrix)
    return rows.data.astype(np.float64, casting="same_kind"), rows.indices, rows.indptr


def import_model(
    matrix: Any,
    coordinates: ArrayLike,
    fields: ArrayLike | None = None,
    *,
    prolongation: Any = None,
    cell_size: ArrayLike = (),
    name: str = "imported",
) -> Model:
    """Recover the periodic stencil of a SciPy matrix that was assembled on a uniform mesh.

    `coordinates` has one row for each unknown, and `fields` one name or number; each component
    of a vector is a field. `prolongation` maps from a coarser mesh. Raises InputError, with the
    place, if the interior is not periodic.
    """
    points = np.asarray(coordinates, dtype=np.float64)
    text = _core.imported_text(
        _compressed_rows(matrix),
        points[:, np.newaxis] if points.ndim == 1 else points,
        [] if fields is None else [str(each) for each in np.ravel(fields)],
        None if prolongation is None else _compressed_rows(prolongation),
        np.ravel(cell_size).tolist(),
        name,
    )
    return Model(text, name)
