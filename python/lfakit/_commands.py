"""The three questions, and what goes with them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from . import _core
from ._arguments import arguments_of
from ._keywords import ByName, FilePath, Real, Setup, Unpack, Whole, spelled_out
from ._results import Analysis, Flow, Optimum, Result, Sweep, Tuning, Validation
from ._words import warn

_Answer = TypeVar("_Answer", bound=Result)


def _run(command: Callable[..., Any], kind: type[_Answer], given: dict[str, Any]) -> _Answer:
    keywords = {key: value for key, value in given.items() if key != "setup"} | given["setup"]
    with arguments_of(command, keywords) as arguments:
        report = _core.run(command.__name__, arguments)
        warn(report.flag_warnings, stacklevel=3)
        if report.failure:
            raise _core.ComputationError(report.failure)
    return kind(report, keywords.get("threads"))


@spelled_out(Setup)
def analyze(
    *,
    walls: bool = False,
    boundary: ByName | None = None,
    condition: bool = False,
    norm: bool = False,
    grid: Whole | None = None,
    plot: FilePath | None = None,
    output: FilePath | None = None,
    **setup: Unpack[Setup],
) -> Analysis:
    """Predict the convergence factor: `analyze(relax="vanka", gamma=2).rho_hat`.

    walls, boundary
        Also predict it on a box with walls, whose sides are as in `{"east": "neumann"}`.
    condition, norm
        Also find the condition number of the cycle as a preconditioner, or its 2-norm.
    grid
        Sample only theta = 2 pi (j + 1/2) / grid, in place of the supremum.
    plot, output
        Files for the SVG figure and for the JSON.
    """
    return _run(analyze, Analysis, locals())


@spelled_out(Setup)
def optimize(
    *,
    walls: bool = False,
    boundary: ByName | None = None,
    objective: str | None = None,
    bounds: ByName | None = None,
    per_level: bool = False,
    robust: Real | None = None,
    over: ByName | None = None,
    no_check: bool = False,
    starts: Whole | None = None,
    seed: Whole | None = None,
    time_limit: Real | None = None,
    grid: Whole | None = None,
    output: FilePath | None = None,
    **setup: Unpack[Setup],
) -> Optimum:
    """Find the weights with the lowest predicted factor. Weights that are given stay fixed.

    walls, boundary
        Minimize the factor on a box with walls, whose sides are as in `{"east": "neumann"}`.
    objective
        "convergence" (the default), "smoothing", "condition" or "norm".
    bounds, per_level
        Where to search, as in `{"omega": (0.5, 1.5)}`, and whether each level has its own weights.
    robust, over
        Minimize the worst factor when each weight is off by so much, or over the values of a
        constant, as in `{"eps": (0.1, 1)}`.
    no_check
        Skip the deeper analysis and the short real solves that test the answer.
    starts, seed, time_limit
        The random starts, and the seconds after which the best so far is returned.
    grid, output
        As for `analyze`.
    """
    return _run(optimize, Optimum, locals())


@spelled_out(Setup)
def validate(
    *,
    problem: str | None = None,
    boundary: ByName | None = None,
    matrix: Any = None,
    prolongation: Any = None,
    fields: ArrayLike | FilePath | None = None,
    runs: Whole | None = None,
    seed: Whole | None = None,
    tol: Real | None = None,
    rtol: Real | None = None,
    restart: Whole | None = None,
    csv: FilePath | None = None,
    plot: FilePath | None = None,
    output: FilePath | None = None,
    **setup: Unpack[Setup],
) -> Validation:
    """Measure the factor in a real solve, beside the prediction: `validate(from_=best, n=32)`.

    problem, boundary
        "dirichlet" (the default), "periodic", "step" or "cavity", and sides as for `analyze`.
    matrix, prolongation, fields
        In place of a mesh: your own sparse matrix, the list of its prolongations, finest first,
        and the field of each unknown.
    runs, seed
        The random starts (100).
    tol, rtol
        The norm of the residual that ends a run (1e-10), or the same over its first value.
    restart
        The steps of FGMRES between restarts (20).
    csv, plot, output
        Files for the residuals, for the SVG figure and for the JSON.
    """
    return _run(validate, Validation, locals())


@spelled_out(Setup)
def tune(
    *,
    objective: str | None = None,
    any_cycle: bool = False,
    bounds: ByName | None = None,
    per_level: bool = False,
    starts: Whole | None = None,
    time_limit: Real | None = None,
    problem: str | None = None,
    boundary: ByName | None = None,
    matrix: Any = None,
    prolongation: Any = None,
    fields: ArrayLike | FilePath | None = None,
    runs: Whole | None = None,
    seed: Whole | None = None,
    tol: Real | None = None,
    rtol: Real | None = None,
    restart: Whole | None = None,
    output: FilePath | None = None,
    **setup: Unpack[Setup],
) -> Tuning:
    """Find the weights that are best in the real solver: `tune(relax="bs", cycle="V")`.

    objective
        "asymptotic" (the default) for the factor, or "fgmres" for the iterations.
    any_cycle
        First rank other relaxations, sweeps and shapes by their time, and tune the best.
    bounds, per_level, starts, time_limit
        As for `optimize`.
    problem, boundary, matrix, prolongation, fields, runs, seed, tol, rtol, restart, output
        As for `validate`.
    """
    return _run(tune, Tuning, locals())


@spelled_out(Setup)
def solve(
    *,
    rhs: ArrayLike | FilePath | None = None,
    solver: str | None = None,
    max_iterations: Whole | None = None,
    problem: str | None = None,
    boundary: ByName | None = None,
    matrix: Any = None,
    prolongation: Any = None,
    fields: ArrayLike | FilePath | None = None,
    tol: Real | None = None,
    rtol: Real | None = None,
    restart: Whole | None = None,
    csv: FilePath | None = None,
    plot: FilePath | None = None,
    output: FilePath | None = None,
    **setup: Unpack[Setup],
) -> Flow:
    """Solve a Stokes flow, or any model for `rhs`. Raises ComputationError unless it converges.

    rhs
        An array, a file, or arithmetic on x, y and z.
    solver, max_iterations
        "fgmres" (the default), "cg" or "stationary", and its limit (200).
    restart
        The steps of FGMRES between restarts: 20, doubled whenever the iteration stalls.
    problem, boundary, matrix, prolongation, fields, tol, rtol, csv, plot
        As for `validate`.
    output
        A file for the solution; for a flow, a .vtu file.
    """
    return _run(solve, Flow, locals())


@spelled_out(Setup)
def sweep(
    *,
    vary: ByName | None = None,
    measure: bool = False,
    grid: Whole | None = None,
    problem: str | None = None,
    boundary: ByName | None = None,
    runs: Whole | None = None,
    seed: Whole | None = None,
    tol: Real | None = None,
    rtol: Real | None = None,
    csv: FilePath | None = None,
    plot: FilePath | None = None,
    output: FilePath | None = None,
    **setup: Unpack[Setup],
) -> Sweep:
    """The factor on a grid of weights or constants: `sweep(vary={"tau": (0.5, 1.5, 21)})`.

    vary
        For one name or two: the first value, the last, and how many.
    measure
        Run the real solver at each point too.
    grid
        As for `analyze`.
    problem, boundary, runs, seed, tol, rtol, csv, plot, output
        As for `validate`, with 3 runs.
    """
    return _run(sweep, Sweep, locals())
