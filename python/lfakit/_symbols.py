"""Symbols to compute with."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import arguments_of
from ._arrays import choice, in_space, real_values, whole, whole_numbers
from ._keywords import Setup, Unpack, Whole, Wholes, spelled_out
from ._method import Method, Step, StepKeys, Weight
from ._words import python_errors, warn

Number: TypeAlias = complex | np.number[Any]


class Symbol:
    """A matrix for each frequency, from `Symbols`. Nothing is computed until it is called.

    Symbols take `@`, `+`, `-` and `**`, and `*` or `/` with a number. In a sum, a number stands for
    that multiple of the identity.
    """

    __array_ufunc__ = None  # so that NumPy's numbers leave `*` to us

    def __init__(self, own: _core.Symbol, threads: int | None) -> None:
        self._own = own
        self._threads = threads

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and the columns at one frequency."""
        return self._own.shape()

    @property
    def period(self) -> tuple[int, ...]:
        """In fine cells, for each axis. All eigenvalues occur where |theta| <= pi / period."""
        return tuple(self._own.period())

    def _threads_for(self, given: int | None) -> int | None:
        return self._threads if given is None else whole(given, "threads")

    def _frequencies(self, theta: ArrayLike) -> NDArray[np.float64]:
        array, dimension = real_values(theta, "theta"), len(self.period)
        if dimension == 1 and (array.ndim < 2 or array.shape[-1] != 1):
            return array[..., np.newaxis]
        if array.shape[-1:] != (dimension,):
            raise _core.InputError(f"theta: needs the shape (..., {dimension}), not {array.shape}")
        return array

    def __call__(self, theta: ArrayLike, *, threads: int | None = None) -> NDArray[np.complex128]:
        """The matrices at frequencies of the shape (..., dim), or in 1D of any shape."""
        thetas = self._frequencies(theta)
        values = self._own.at(thetas, self._threads_for(threads))
        return values.reshape(thetas.shape[:-1] + self.shape)

    def spectral_radius(
        self, theta: ArrayLike, *, threads: int | None = None
    ) -> NDArray[np.float64]:
        """The largest modulus of an eigenvalue, at each frequency."""
        thetas = self._frequencies(theta)
        radii = self._own.spectral_radii(thetas, self._threads_for(threads))
        return radii.reshape(thetas.shape[:-1])[()]

    def inv(self) -> Symbol:
        """The inverse."""
        return self**-1

    @property
    def H(self) -> Symbol:
        """The conjugate transpose."""
        return Symbol(self._own.adjoint(), self._threads)

    def _with(self, other: Symbol, own: _core.Symbol) -> Symbol:
        return Symbol(own, min(filter(None, (self._threads, other._threads)), default=None))

    def __matmul__(self, other: Symbol) -> Symbol:
        if not isinstance(other, Symbol):
            return NotImplemented
        return self._with(other, self._own.times(other._own))

    def __add__(self, other: Symbol | Number) -> Symbol:
        term = self**0 * other if not isinstance(other, Symbol) else other
        return self._with(term, self._own.plus(term._own))

    def __mul__(self, factor: Number) -> Symbol:
        if not isinstance(factor, numbers.Complex):
            hint = "; use @ for a product" if isinstance(factor, Symbol) else ""
            raise TypeError(f"expected a number, not {type(factor).__name__}{hint}")
        return Symbol(self._own.scaled(complex(factor)), self._threads)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Symbol:
        return self * -1

    def __sub__(self, other: Symbol | Number) -> Symbol:
        return self + other * -1

    def __rsub__(self, other: Number) -> Symbol:
        return -self + other

    def __truediv__(self, divisor: Number) -> Symbol:
        if isinstance(divisor, Symbol):
            raise TypeError("symbols do not commute; write A @ B.inv() or B.inv() @ A")
        return self * (1 / complex(divisor))

    def __pow__(self, exponent: Whole) -> Symbol:
        return Symbol(self._own.power(whole(exponent, "exponent")), self._threads)

    def __repr__(self) -> str:
        return f"<lfakit.Symbol, {self.shape[0]} x {self.shape[1]}, period {self.period}>"


def _rebuilt(period: Wholes | None, setup: Setup) -> Symbols:
    return Symbols(period=period, **setup)


class Symbols:
    """The parts of a cycle as symbols, all in one basis. Level 0 is the finest.

    The basis is the waves exp(i (theta + 2 pi k / period) . x), on each unknown of a cell and at
    its own position x, with norm 1. The unknown runs fastest, and then k, x fastest.
    """

    @spelled_out(Setup)
    def __init__(self, *, period: Wholes | None = None, **setup: Unpack[Setup]) -> None:
        """`period` makes room for steps or patches that repeat after more cells than the cycle."""
        self._given = period, setup
        sides = [] if period is None else whole_numbers(period, "period")
        with arguments_of(Symbols, setup) as arguments:
            self._own = _core.Symbols(arguments, sides)
        threads = setup.get("threads")
        self._threads = None if threads is None else int(threads)
        warn(self._own.warnings, stacklevel=2)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, self._given

    def __repr__(self) -> str:
        return f"<lfakit.Symbols, {self.levels} levels, period {self.period}>"

    def _symbol(self, own: _core.Symbol) -> Symbol:
        return Symbol(own, self._threads)

    @property
    def levels(self) -> int:
        """How many there are. The low-order companion of "stokes" counts as one."""
        return self._own.levels()

    @property
    def period(self) -> tuple[int, ...]:
        """That of all these symbols."""
        return self.identity().period

    def unknowns(self, level: int = 0) -> list[tuple[str, tuple[float, ...]]]:
        """The field and the position of each unknown of a cell, in the order of the basis."""
        dimension = len(self.period)
        return [
            (name, tuple(place[:dimension]))
            for name, place in self._own.unknowns(whole(level, "level"))
        ]

    def frequencies(self, count: int) -> NDArray[np.float64]:
        """The midpoints of `count` equal parts of |theta| <= pi / period, along each axis.

        The shape is (count, ..., count, dim), and the first index goes along x.
        """
        parts = 2 * (np.arange(whole(count, "count")) + 0.5) / count - 1
        axes = np.meshgrid(*(parts * np.pi / side for side in self.period), indexing="ij")
        return np.stack(axes, axis=-1)

    def operator(
        self, level: int = 0, part: Literal["whole", "diagonal", "lower", "upper"] = "whole"
    ) -> Symbol:
        """The matrix K, or a part of it when its unknowns are ordered by place, x fastest."""
        index = choice("part", part, ["whole", "diagonal", "lower", "upper"])
        return self._symbol(self._own.matrix(whole(level, "level"), index))

    def identity(self, level: int = 0) -> Symbol:
        """The identity on that level."""
        return self._symbol(self._own.identity(whole(level, "level")))

    def prolongation(self, level: int = 0) -> Symbol:
        """P, from the next level to this one."""
        return self._symbol(self._own.prolongation(whole(level, "level")))

    def restriction(self, level: int = 0) -> Symbol:
        """R, from this level to the next."""
        return self._symbol(self._own.restriction(whole(level, "level")))

    def coarse_correction(self, level: int = 0) -> Symbol:
        """I - P K_coarse^-1 R K: the next level is solved exactly, and there is no weight."""
        return self._symbol(self._own.coarse_correction(whole(level, "level")))

    def high_pass(self) -> Symbol:
        """Q, which removes the low frequencies. The smoothing factor is `supremum(Q @ S)`."""
        return self._symbol(self._own.high_pass())

    def pre(self, level: int = 0) -> Symbol:
        """What the cycle's own steps before the correction do to the error."""
        return self._symbol(self._own.pre(whole(level, "level")))

    def post(self, level: int = 0) -> Symbol:
        """The same for the steps after it."""
        return self._symbol(self._own.post(whole(level, "level")))

    @spelled_out(StepKeys)
    def step(
        self,
        relax: str | Step | Method,
        omega: Weight | None = None,
        *,
        level: int = 0,
        **keys: Unpack[StepKeys],
    ) -> Symbol:
        """What any step does to the error, I - N K: `step("zebra", 0.9, axis="y")`.

        In place of a name and keywords, it takes a Step, or a Method that has only `pre` steps.
        """
        if isinstance(relax, str):
            relax = Step(relax, omega, **keys)
        elif omega is not None or keys:
            raise TypeError("a Step or a Method has its own weights and options")
        method = Method([relax], name="step") if isinstance(relax, Step) else relax
        with python_errors([method]):
            return self._symbol(self._own.smoother(method.text, method.name, whole(level, "level")))

    def stencil(
        self,
        values: ArrayLike | Mapping[Any, complex],
        *,
        row: str | None = None,
        column: str | None = None,
        order: Wholes = 0,
        at: ArrayLike | None = None,
        level: int = 0,
    ) -> Symbol:
        """Any stencil, divided by the level's h**order.

        `values` is an array as drawn, with odd sizes, the first row north and the first column
        west; or a dict from offsets in cells to numbers. It takes the field `column` to the field
        `row`, and by default each field to itself. `at` keeps the rows at one point of a cell.
        """
        dimension = len(self.period)
        entries = _entries(values, dimension)
        if column is not None and row is None:
            raise _core.InputError("row: is needed with `column`")
        rows = [row] if row else list(dict.fromkeys(name for name, _ in self.unknowns(level)))
        place = None if at is None else in_space(at, dimension, "at")

        def part(of: Callable[[complex], float]) -> Symbol:
            own = [(offset, of(value)) for offset, value in entries]
            powers = whole_numbers(order, "order")
            blocks = [_core.StencilBlock(name, column or name, own, powers, place) for name in rows]
            return self._symbol(self._own.stencil(blocks, whole(level, "level")))

        real = part(lambda value: value.real)
        is_real = all(value.imag == 0 for _, value in entries)
        return real if is_real else real + 1j * part(lambda value: value.imag)

    def formula(
        self, function: Callable[[NDArray[np.float64]], ArrayLike], *, level: int = 0
    ) -> Symbol:
        """An operator whose symbol you know: `formula(lambda theta: np.sum(theta**2))`.

        The function gets a frequency in [-pi, pi] for the level's own cells. It returns a matrix on
        the `unknowns`, or a number for that multiple of the identity.
        """
        size = len(self.unknowns(level))

        def entries(theta: list[float]) -> list[complex]:
            value = np.asarray(function(np.array(theta)))
            if value.dtype.kind not in "biufc":
                raise TypeError(f"the formula must return numbers, not {value.tolist()!r}")
            matrix = np.diag(np.full(size, value.item())) if value.size == 1 else value
            return list(matrix.astype(complex).ravel().tolist())

        return Symbol(self._own.formula(entries, whole(level, "level")), self._threads or 1)

    def patch(
        self,
        points: ArrayLike,
        field: str | Sequence[str] | None = None,
        *,
        every: Wholes = 1,
        level: int = 0,
    ) -> Symbol:
        """Copies the unknowns at these points into a patch, which repeats `every` so many cells.

        Points are in cells. If the model has several fields, `field` names one, or one for each
        point. With this G, the patch's matrix is `G @ K @ G.H` where patches do not touch.
        """
        dimension = len(self.period)
        places = [in_space(point, dimension, "points") for point in np.atleast_1d(points)]
        known = {name for name, _ in self.unknowns(level)}
        if field is None and len(known) > 1:
            raise _core.InputError(f"field: is needed; the model has {', '.join(sorted(known))}")
        given = known.pop() if field is None else field
        names = [given] * len(places) if isinstance(given, str) else list(given)
        if len(names) != len(places):
            raise _core.InputError(f"field: needs one name, or {len(places)}, not {len(names)}")
        members = list(zip(names, places, strict=True))
        return self._symbol(
            self._own.patch(members, whole_numbers(every, "every"), whole(level, "level"))
        )

    def patch_matrix(self, matrix: ArrayLike, *, every: Wholes = 1, level: int = 0) -> Symbol:
        """Multiplies the values of each patch by this matrix."""
        rows = np.asarray(matrix, dtype=complex)
        if rows.ndim != 2:
            raise _core.InputError(f"matrix: needs rows and columns, not the shape {rows.shape}")
        spacing = whole_numbers(every, "every")
        return self._symbol(self._own.patch_matrix(rows.tolist(), spacing, whole(level, "level")))


def _entries(
    values: ArrayLike | Mapping[Any, complex], dimension: int
) -> list[tuple[list[float], complex]]:
    if isinstance(values, Mapping):
        return [(in_space(key, dimension, "values"), complex(x)) for key, x in values.items()]
    drawn = np.asarray(values, dtype=complex)
    if drawn.ndim != dimension or any(side % 2 == 0 for side in drawn.shape):
        raise _core.InputError(
            f"values: needs an odd size along each of {dimension} axes, not the shape {drawn.shape}"
        )
    toward = np.array([1, -1, -1][:dimension])  # rows and planes are drawn from the top down
    centre = np.array(drawn.shape) // 2
    return [
        (in_space((index - centre)[::-1] * toward, dimension, "values"), complex(value))
        for index, value in np.ndenumerate(drawn)
        if value != 0 or (index == centre).all()
    ]
