"""Symbols as NumPy arrays, and the solver's operators for SciPy."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from . import _core
from ._arguments import arguments_of
from ._arrays import real_values, vector
from ._keywords import ByName, FilePath, Setup, Unpack, spelled_out
from ._words import warn


def _symbol(function: Callable[..., Any], theta: ArrayLike, setup: Setup) -> NDArray[np.complex128]:
    frequency = real_values(theta, "theta").ravel().tolist()
    with arguments_of(function, setup) as arguments:
        values, warnings = _core.symbol(function is cycle_symbol, frequency, arguments)
    warn(warnings, stacklevel=3)
    return values


@spelled_out(Setup)
def operator_symbol(theta: ArrayLike, **setup: Unpack[Setup]) -> NDArray[np.complex128]:
    """The symbol of the model's operator, with phases at each unknown's own position."""
    return _symbol(operator_symbol, theta, setup)


@spelled_out(Setup)
def cycle_symbol(theta: ArrayLike, **setup: Unpack[Setup]) -> NDArray[np.complex128]:
    """The symbol of the cycle's error propagator, at one frequency.

    Its basis depends on the cycle: the unknowns of the cells over which the relaxation repeats, at
    each harmonic of those. Its eigenvalues are right, but its product with the symbol of another
    cycle may mean nothing. `Symbols` has one basis for all.
    """
    return _symbol(cycle_symbol, theta, setup)


class Multigrid(LinearOperator):  # type: ignore[misc]
    """One cycle from zero, as a preconditioner: `gmres(cycle.matrix, b, M=cycle)`.

    It coarsens down to 4 cells, unless `levels` is given. Unknowns that walls fix are left out.
    With `matrix=A, prolongation=[P1, P2]` it runs on those, finest first, in their own numbering.
    `cycle.T` and `cycle.H` are its transposes, which `bicg` needs.
    """

    residuals: list[float]
    """The norms of the last `solve`, from its start on."""

    @spelled_out(Setup)
    def __init__(
        self,
        *,
        problem: str | None = None,
        boundary: ByName | None = None,
        matrix: Any = None,
        prolongation: Any = None,
        fields: ArrayLike | FilePath | None = None,
        **setup: Unpack[Setup],
    ) -> None:
        """`problem`, `boundary`, `matrix`, `prolongation` and `fields` are as for `validate`."""
        mesh = {"problem": problem, "boundary": boundary}
        matrices = {"matrix": matrix, "prolongation": prolongation, "fields": fields}
        with arguments_of(Multigrid, {**mesh, **matrices, **setup}) as arguments:
            self._cycle = _core.Multigrid(arguments)
        warn(self._cycle.warnings(), stacklevel=2)
        self._parts = 2 if self._cycle.is_complex() else 1
        dtype = np.dtype(np.complex128 if self._parts == 2 else np.float64)
        super().__init__(dtype, (self._cycle.size() // self._parts,) * 2)

    def _as_reals(self, values: ArrayLike, name: str) -> NDArray[np.float64]:
        if self._parts == 1:
            return real_values(vector(values, name), name)
        return vector(values, name).astype(np.complex128).view(np.float64)

    def _apply(self, x: NDArray[Any], transposed: bool) -> NDArray[Any]:
        if self._parts == 2:
            return self._cycle.apply(self._as_reals(x, "x"), transposed).view(np.complex128)
        if np.iscomplexobj(x):
            real, imaginary = (self._apply(part, transposed) for part in (x.real, x.imag))
            return np.asarray(real + 1j * imaginary)
        return self._cycle.apply(x, transposed)

    def _matvec(self, x: NDArray[Any]) -> NDArray[Any]:
        return self._apply(x, transposed=False)

    def _rmatvec(self, x: NDArray[Any]) -> NDArray[Any]:
        return self._apply(x, transposed=True)

    def solve(
        self,
        b: ArrayLike,
        *,
        solver: str = "fgmres",
        rtol: float | None = None,
        tol: float | None = None,
        max_iterations: int | None = None,
        restart: int | None = None,
        threads: int | None = None,
    ) -> NDArray[Any]:
        """Solve from zero with "fgmres", "cg" or "stationary"; with no tolerance, to `rtol=1e-8`.

        FGMRES restarts after `restart` steps: by default 20, or more where that stalls. Raises
        ComputationError unless it converges.
        """
        flags = {"solver": solver, "rtol": rtol, "tol": tol, "max_iterations": max_iterations}
        flags |= {"restart": restart, "threads": threads}
        with arguments_of(self.solve, flags) as arguments:
            x, converged, self.residuals, warnings = self._cycle.solve(
                self._as_reals(b, "rhs"), arguments
            )
        warn(warnings, stacklevel=2)
        if not converged:
            raise _core.ComputationError(
                f"the solve did not converge: in {len(self.residuals) - 1} iterations the residual "
                f"went from {self.residuals[0]:.3g} to {self.residuals[-1]:.3g}"
            )
        return x.view(np.complex128) if self._parts == 2 else x

    @cached_property
    def matrix(self) -> Any:
        """The assembled operator, as a `scipy.sparse.csr_matrix`."""
        real = scipy.sparse.csr_matrix(self._cycle.matrix()[:3], shape=(self._cycle.size(),) * 2)
        return real if self._parts == 1 else real[::2, ::2] + 1j * real[1::2, ::2]

    @property
    def points(self) -> NDArray[np.float64]:
        """The coordinates of each unknown; none for matrices."""
        return self._cycle.points()[:: self._parts]

    @property
    def fields(self) -> NDArray[np.str_]:
        """The name of each unknown's field."""
        names, indices = self._cycle.fields()
        return np.array(names, dtype=np.str_)[indices[:: self._parts]]
