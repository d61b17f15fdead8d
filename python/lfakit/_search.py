"""The searches behind `analyze` and `optimize`, for a symbol or a function of the user's own."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import choice, whole, whole_numbers, whole_or_none
from ._keywords import Wholes
from ._symbols import Symbol
from ._words import in_python_words, python_errors, warn

Part: TypeAlias = Literal["all", "low", "high"]


@dataclass(frozen=True)
class Maximum:
    """From `supremum`. With `limit_at_zero`, the value is the limit along the direction `theta`."""

    value: float
    theta: tuple[float, ...]
    limit_at_zero: bool
    warnings: list[str]

    def to_rows(self) -> list[dict[str, Any]]:
        """One row, for `pandas.DataFrame`."""
        return [{"value": self.value, "theta": self.theta, "limit_at_zero": self.limit_at_zero}]


@dataclass(frozen=True)
class Minimax(Maximum):
    """From `minimax`: the best weights, and the supremum there.

    `optima` has the value and the weights of each distinct local optimum, best first.
    """

    weights: dict[str, float]
    optima: list[tuple[float, dict[str, float]]]
    interrupted: bool

    def to_rows(self) -> list[dict[str, Any]]:
        """One row, for `pandas.DataFrame`."""
        return [self.weights | row for row in super().to_rows()]


def _number(value: Any) -> float:
    if isinstance(value, float):
        return value
    array = np.asarray(value)
    if array.size == 1 and array.dtype.kind in "biuf":
        return float(array.item())
    hint = "; take its abs()" if array.dtype.kind == "c" else ""
    hint = (
        "; for a function of the weights alone, omit `dim`" if isinstance(value, Symbol) else hint
    )
    raise TypeError(f"the function must return one real number, not {value!r}{hint}")


def _frequencies(
    dim: int, frequencies: Part | None, coarsening: Wholes | None, grid: int | None
) -> _core.Frequencies:
    part = choice("frequencies", frequencies or "all", ["all", "low", "high"])
    if coarsening is not None and part == 0:
        raise _core.InputError('coarsening: is for frequencies="low" or "high"')
    factors = whole_numbers(2 if coarsening is None else coarsening, "coarsening")
    return _core.Frequencies(whole(dim, "dim"), part, factors, grid)


def _refuse_for_symbols(**keywords: Any) -> None:
    for keyword, value in keywords.items():
        if value is not None:
            raise _core.InputError(f"{keyword}: does not go with a Symbol, which knows its own")


def _maximum(found: _core.Maximum) -> tuple[float, tuple[float, ...], bool, list[str]]:
    value, theta, limit_at_zero, warnings = found
    warn(warnings, stacklevel=3)
    return value, tuple(theta), limit_at_zero, [in_python_words(each) for each in warnings]


def supremum(
    function: Symbol | Callable[[NDArray[np.float64]], Any],
    *,
    dim: int | None = None,
    frequencies: Part | None = None,
    coarsening: Wholes | None = None,
    grid: int | None = None,
    threads: int | None = None,
) -> Maximum:
    """The largest spectral radius of a Symbol, or the largest value of `function(theta)`.

    What the function raises arrives unchanged, and NaN raises ComputationError.

    dim
        For a function: how many numbers theta has.
    frequencies, coarsening
        For a function: "all" of [-pi, pi] (the default), the "low" ones within pi / coarsening
        (2), or the "high" ones.
    grid
        Sample only theta = 2 pi (j + 1/2) / grid.
    threads
        By default, all cores for a Symbol, and only the caller's thread for a function.
    """
    grid, threads = whole_or_none(grid, "grid"), whole_or_none(threads, "threads")
    with python_errors():
        if isinstance(function, Symbol):
            _refuse_for_symbols(dim=dim, frequencies=frequencies, coarsening=coarsening)
            threads = function._threads if threads is None else threads
            found = _core.symbol_supremum(function._own, grid, threads)
        elif dim is None or not callable(function):
            raise TypeError("supremum() needs a Symbol, or a function of theta and its `dim`")
        else:
            found = _core.function_supremum(
                lambda theta: _number(function(np.array(theta))),
                _frequencies(dim, frequencies, coarsening, grid),
                1 if threads is None else threads,
            )
    return Maximum(*_maximum(found))


def minimax(
    function: Callable[..., Any],
    bounds: Mapping[str, tuple[float, float]],
    *,
    dim: int | None = None,
    frequencies: Part | None = None,
    coarsening: Wholes | None = None,
    grid: int | None = None,
    start: Mapping[str, float] | None = None,
    starts: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
) -> Minimax:
    """The weights with the lowest `supremum`: `minimax(cycle, {"omega": (0, 2)})`.

    `function(**weights)` returns a Symbol. If `dim` is given, `function(theta, **weights)` returns
    a number instead.

    bounds
        The lowest and the highest value of each weight.
    start, starts, seed
        Weights to start from, and the random starts beside them (3, and 4 for each weight).
    time_limit
        The seconds after which the best so far is returned.
    dim, frequencies, coarsening, grid, threads
        As for `supremum`. With several threads, calls of the function may overlap.
    """
    if not isinstance(bounds, Mapping) or any(np.shape(ends) != (2,) for ends in bounds.values()):
        raise TypeError(
            f'bounds: needs two ends for each name, as in {{"w": (0, 2)}}, not {bounds}'
        )
    intervals = {name: (float(low), float(high)) for name, (low, high) in bounds.items()}
    seed = 1 if seed is None else whole(seed, "seed") % 2**64
    first = {name: float(value) for name, value in (start or {}).items()}
    search = _core.Search(intervals, first, whole_or_none(starts, "starts"), seed, time_limit)

    def symbol(weights: dict[str, float]) -> _core.Symbol:
        result = function(**weights)
        if not isinstance(result, Symbol):
            raise TypeError(f"without `dim`, the function must return a Symbol, not {result!r}")
        return result._own

    grid, threads = whole_or_none(grid, "grid"), whole_or_none(threads, "threads")
    with python_errors():
        if dim is None:
            _refuse_for_symbols(frequencies=frequencies, coarsening=coarsening)
            found = _core.symbol_minimax(symbol, search, grid, threads)
        else:
            found = _core.function_minimax(
                lambda theta, weights: _number(function(np.array(theta), **weights)),
                _frequencies(dim, frequencies, coarsening, grid),
                search,
                1 if threads is None else threads,
            )
    maximum, weights, optima, interrupted = found
    return Minimax(*_maximum(maximum), weights, optima, interrupted)
