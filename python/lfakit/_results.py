"""What the commands return: their JSON keys as attributes, with their table and their plot."""

import html
import json
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._words import in_python_words, python_errors, warn


def _is_cell(value: Any) -> bool:
    items = value if isinstance(value, list) else [value]
    return len(items) <= 3 and not any(isinstance(item, dict | list) for item in items)


def _cells(table: dict[str, Any]) -> dict[str, Any]:
    """The numbers and the words, and as tuples the lists that have one for each axis."""
    return {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in table.items()
        if _is_cell(value) and key not in ("schema", "warnings", "residuals", "method_source")
        if value != []
    }


class Result:
    """A command's answer. It prints as the command's table, and a notebook adds its plot."""

    schema: int
    model: dict[str, Any]
    cycle: dict[str, Any]
    parameters: dict[str, float]
    parameters_source: str
    warnings: list[str]
    matrices: dict[str, Any]  # only after a run on them

    def __init__(self, report: _core.Report, threads: int | None = None) -> None:
        self._report: _core.Report | None = report
        self._threads = threads
        self._json = report.json
        self._table = report.text.decode(errors="replace")
        vars(self).update(self.to_dict())
        self.warnings = [in_python_words(message) for message in self.warnings]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"svg": self.svg, "_report": None}

    def _run_again(self, command: str, **settings: list[str]) -> _core.Report:
        values = {"from": ["<result>"], **settings}
        with python_errors():
            return _core.run(
                command, _core.Arguments(values, {"<result>": self._json}, [], [], None)
            )

    def to_json(self) -> str:
        """What the command prints with --json."""
        return self._json

    def to_dict(self) -> dict[str, Any]:
        """The same, parsed."""
        return dict(json.loads(self.to_json()))

    def to_rows(self) -> list[dict[str, Any]]:
        """For `pandas.DataFrame`: one row of the model, the cycle, the weights and the answers."""
        answers = self.to_dict()
        model = answers.pop("model") or {}
        problem = {
            "model": model.get("name"),
            "dim": model.get("dim"),
            "degree": model.get("degree"),
        }
        parts = (model.get("constants", {}), answers.pop("cycle"), self.parameters, answers)
        row = problem | {"n": model.get("n")}
        for part, prefix in zip(parts, ("const_", "", "weight_", ""), strict=True):
            for key, value in _cells(part).items():
                is_taken = prefix and (key in row or key in answers or key in self.cycle)
                row[prefix + key if is_taken else key] = value
        return [row | {"warnings": "; ".join(self.warnings)}]

    def to_pyamg(self) -> dict[str, list[Any]]:
        """The keywords of `pyamg.relaxation.smoothing.change_smoothers` for this cycle.

        Raises InputError, with the step, if PyAMG has no equal of it.
        """
        settings = json.loads(self._run_again("export", to=["pyamg"]).json)
        known = self.to_dict()["warnings"]
        warn((each for each in settings["warnings"] if each not in known), stacklevel=2)
        return {
            key: [smoother and tuple(smoother) for smoother in settings[key]]
            for key in ("presmoother", "postsmoother")
        }

    @cached_property
    def svg(self) -> str | None:
        """The plot, if the command has one."""
        return self._report.svg(self._threads) if self._report else self._plot_again()

    def _plot_again(self) -> str | None:
        return None

    def __repr__(self) -> str:
        table = in_python_words(self._table)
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
    grid: int | None
    walls: bool

    def __getstate__(self) -> dict[str, Any]:
        """Without a plot that nobody has asked for, since it costs more than the analysis."""
        return vars(self) | {"_report": None}

    def _plot_again(self) -> str | None:
        grid = {"grid": [str(self.grid)]} if self.grid else {}
        return self._run_again("analyze", **grid).svg(self._threads)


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
    grid: int | None
    walls: bool
    evaluations: int
    interrupted: bool


class _Measured(Result):
    problem: str
    n: int | list[int] | None
    rho: float
    rho_asymptotic: float
    iterations: int | None
    fgmres_iterations: int | None
    diverges: bool


class Validation(_Measured):
    """From `validate`."""

    rho_hat: float | None
    rho_hat_levels: int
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
    evaluations: int
    interrupted: bool


class Sweep(Result):
    """From `sweep`."""

    points: list[dict[str, float | None]]
    grid: int | None
    search: str

    def to_rows(self) -> list[dict[str, Any]]:
        """For `pandas.DataFrame`: a row for each point, with the settings that all share."""
        (shared,) = super().to_rows()
        return [shared | point for point in self.points]


class Flow(Result):
    """From `solve`, with the flow at the velocity nodes and the cells between them.

    For a right-hand side, a matrix or a model that is no flow, it has the solution `x` instead.
    """

    problem: str
    n: int | list[int] | None
    unknowns: int
    iterations: int
    converged: bool
    residual: float
    residuals: list[float]
    setup_seconds: float
    solve_seconds: float
    peak_memory_bytes: float
    points: NDArray[np.float64]
    velocity: NDArray[np.float64]
    pressure: NDArray[np.float64]
    cells: NDArray[np.intc]
    x: NDArray[np.float64]

    def __init__(self, report: _core.Report, threads: int | None = None) -> None:
        super().__init__(report, threads)
        vars(self).update(report.solution())
