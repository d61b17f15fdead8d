"""Symbols as NumPy arrays, and the solver's operators for SciPy."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from . import _core
from ._arrays import real_values, vector
from ._flags import as_arguments, warn


def _symbol(of_cycle: bool, theta: ArrayLike, flags: dict[str, Any]) -> NDArray[np.complex128]:
    values, warnings = _core.symbol(of_cycle, np.ravel(theta).tolist(), as_arguments(flags))
    warn(warnings, stacklevel=3)
    return values


def operator_symbol(theta: ArrayLike, **flags: Any) -> NDArray[np.complex128]:
    """The symbol of the model's operator, with phases at each unknown's own position."""
    return _symbol(False, theta, flags)


def cycle_symbol(theta: ArrayLike, **flags: Any) -> NDArray[np.complex128]:
    """The symbol of the cycle's error propagator on the harmonics of theta."""
    return _symbol(True, theta, flags)


class Multigrid(LinearOperator):  # type: ignore[misc]
    """One cycle from zero, as a preconditioner: `gmres(cycle.matrix, b, M=cycle)`.

    Takes the flags of a model, a cycle and weights, with `problem`, `boundary` and `n`. Unless
    `levels` says otherwise it coarsens down to 4 cells. Unknowns that walls fix are left out.

    With `matrix=A, prolongation=[P1, P2]` it runs on those, finest first, in their own numbering.
    """

    residuals: list[float]
    """The norms of the last `solve`, from its start on."""

    def __init__(self, **flags: Any) -> None:
        self._cycle = _core.Multigrid(as_arguments(flags))
        warn(self._cycle.warnings(), stacklevel=2)
        self._parts = 2 if self._cycle.is_complex() else 1
        dtype = np.dtype(np.complex128 if self._parts == 2 else np.float64)
        super().__init__(dtype, (self._cycle.size() // self._parts,) * 2)

    def _as_reals(self, values: ArrayLike, name: str) -> NDArray[np.float64]:
        if self._parts == 1:
            return real_values(vector(values, name), name)
        return vector(values, name).astype(np.complex128).view(np.float64)

    def _matvec(self, x: NDArray[Any]) -> NDArray[Any]:
        if self._parts == 2:
            return self._cycle.apply(self._as_reals(x, "x")).view(np.complex128)
        if np.iscomplexobj(x):
            return self._cycle.apply(x.real) + 1j * self._cycle.apply(x.imag)
        return self._cycle.apply(x)

    def solve(
        self,
        b: ArrayLike,
        *,
        solver: str = "fgmres",
        rtol: float | None = None,
        tol: float | None = None,
        max_iterations: int | None = None,
    ) -> NDArray[Any]:
        """Solve from zero with "fgmres", "cg" or "stationary"; with no tolerance, to `rtol=1e-8`.

        Raises ComputationError unless it converges.
        """
        flags = {"solver": solver, "rtol": rtol, "tol": tol, "max_iterations": max_iterations}
        x, converged, self.residuals, warnings = self._cycle.solve(
            self._as_reals(b, "rhs"), as_arguments(flags)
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
