"""What the commands return: their JSON keys as attributes, with their table and their plot."""

import html
import json
import warnings
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core


class Result:
    """A command's answer. It prints as the command's table, and a notebook adds its plot."""

    schema: int
    model: dict[str, Any]
    cycle: dict[str, Any]
    parameters: dict[str, float]
    warnings: list[str]
    matrices: dict[str, Any]  # only after a run on them

    def __init__(self, report: _core.Report) -> None:
        self._report = report
        vars(self).update(self.to_dict())

    def to_json(self) -> str:
        """What the command prints with --json."""
        return self._report.json

    def to_dict(self) -> dict[str, Any]:
        """The same, parsed."""
        return dict(json.loads(self.to_json()))

    def to_pyamg(self) -> dict[str, list[Any]]:
        """The keywords of `pyamg.relaxation.smoothing.change_smoothers` for this cycle.

        Raises InputError, with the step, if PyAMG has no equal of it.
        """
        words = ["--from", "<result>", "--to", "pyamg"]
        arguments = _core.Arguments(words, {"<result>": self.to_json()}, [], [], None)
        settings = json.loads(_core.run("export", arguments).json)
        for message in settings["warnings"]:
            if message not in self.warnings:
                warnings.warn(message, stacklevel=2)
        return {
            key: [smoother and tuple(smoother) for smoother in settings[key]]
            for key in ("presmoother", "postsmoother")
        }

    @cached_property
    def svg(self) -> str | None:
        """The plot, if the command has one."""
        return self._report.svg()

    def __repr__(self) -> str:
        table = self._report.text.decode(errors="replace")
        return (table + "".join(f"warning: {line}\n" for line in self.warnings)).rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>{self.svg or ''}"


class Analysis(Result):
    """From `analyze`."""

    rho_hat: float
    rho_hat_walls: float | None
    limited_by: str | None
    wall_factors: list[dict[str, Any]] | None
    theta: list[float]
    limit_at_zero: bool
    smoothing_factor: float | None
    h_ellipticity: float | None
    eigenvalue_range: list[float] | None
    condition_number: float | None
    norm: float | None
    evaluations: int


class Optimum(Result):
    """From `optimize`; the weights are in `parameters`."""

    rho_hat: float  # None only if `interrupted`
    rho_hat_robust: float | None
    rho_hat_walls: float | None
    limited_by: str | None
    wall_factors: list[dict[str, Any]] | None
    smoothing_factor: float | None
    eigenvalue_range: list[float] | None
    condition_number: float | None
    norm: float | None
    optima: list[dict[str, Any]]
    ranges: dict[str, list[float]]
    checks: list[dict[str, Any]]
    evaluations: int
    interrupted: bool


class _Measured(Result):
    rho: float
    rho_asymptotic: float
    iterations: int | None
    fgmres_iterations: int | None
    diverges: bool


class Validation(_Measured):
    """From `validate`."""

    rho_hat: float | None
    rho_hat_two_grid: float | None
    rho_hat_walls: float | None
    limited_by: str | None
    wall_factors: list[dict[str, Any]] | None
    rho_hat_mesh: float | None
    verdict: str
    residuals: list[float]


class Tuning(_Measured):
    """From `tune`; the weights are in `parameters`."""

    given: dict[str, Any] | None
    finer: dict[str, Any] | None
    ranking: list[dict[str, Any]] | None
    interrupted: bool


class Sweep(Result):
    """From `sweep`."""

    points: list[dict[str, float | None]]
    grid: int | None
    search: str


class Flow(Result):
    """From `solve`, with the flow at the velocity nodes and the cells between them.

    For a right-hand side, a matrix or a model that is no flow, it has the solution `x` instead.
    """

    unknowns: int
    iterations: int
    converged: bool
    residual: float
    residuals: list[float]
    setup_seconds: float
    solve_seconds: float
    points: NDArray[np.float64]
    velocity: NDArray[np.float64]
    pressure: NDArray[np.float64]
    cells: NDArray[np.intc]
    x: NDArray[np.float64]

    def __init__(self, report: _core.Report) -> None:
        super().__init__(report)
        vars(self).update(report.solution())
