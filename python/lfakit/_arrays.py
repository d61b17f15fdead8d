"""NumPy's and SciPy's arrays, as the library takes them."""

import numbers
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from . import _core


def real_values(values: ArrayLike, name: str) -> NDArray[np.float64]:
    if np.iscomplexobj(values):
        raise _core.InputError(f"{name}: is complex, and must be real")
    return np.asarray(values, dtype=np.float64)


def vector(values: ArrayLike, name: str) -> NDArray[Any]:
    array = np.asarray(values, dtype=np.complex128 if np.iscomplexobj(values) else np.float64)
    if array.size != max(array.shape, default=0):
        raise _core.InputError(f"{name}: needs one number for each unknown, not {array.shape}")
    return array.ravel()


def compressed(matrix: Any, prolongation: Any) -> list[tuple[Any, Any, Any, int, Any]]:
    """The matrix, and then one prolongation or a list of them, by rows."""
    is_list = isinstance(prolongation, list | tuple) and all(np.ndim(p) == 2 for p in prolongation)
    others = [] if prolongation is None else list(prolongation) if is_list else [prolongation]
    every = [scipy.sparse.csr_matrix(each) for each in [matrix, *others]]
    return [
        (
            each.data.real.astype(np.float64, casting="same_kind"),
            each.indices,
            each.indptr,
            each.shape[1],
            each.data.imag if np.iscomplexobj(each) else np.empty(0),
        )
        for each in every
    ]


def labels(fields: ArrayLike | None) -> list[str]:
    return [] if fields is None else [str(each) for each in np.ravel(fields)]


def points(coordinates: ArrayLike | None) -> NDArray[np.float64]:
    """One row for each unknown, also from one row for each axis."""
    array = real_values(np.empty(0) if coordinates is None else coordinates, "coordinates")
    if array.ndim == 2 and array.shape[0] <= 3 < array.shape[1]:
        return array.T
    return array[:, np.newaxis] if array.ndim == 1 else array


def in_space(point: ArrayLike, dimension: int, name: str) -> list[float]:
    """A point with three coordinates, as the library has them in any dimension."""
    own = real_values(point, name).ravel().tolist()
    if len(own) != dimension:
        raise _core.InputError(f"{name}: a point needs {dimension} coordinates, not {own}")
    return [*own, 0.0, 0.0][:3]


def whole_numbers(values: Any, name: str) -> list[int]:
    return [whole(value, name) for value in np.ravel(values).tolist()]


def choice(name: str, value: str, choices: list[str]) -> int:
    if value not in choices:
        raise _core.InputError(f"{name}: must be one of {choices}, not {value!r}")
    return choices.index(value)


def whole(value: Any, name: str) -> int:
    number = float(value) if isinstance(value, numbers.Real) else np.nan
    if not number.is_integer() or abs(number) >= 2**31:
        raise _core.InputError(f"{name}: needs a whole number, not {value!r}")
    return int(number)


def whole_or_none(value: Any, name: str) -> int | None:
    return None if value is None else whole(value, name)
