"""The commands. `lfakit COMMAND --help` lists the flags of each."""

from typing import Any

from . import _core
from ._flags import as_arguments, warn
from ._results import Analysis, Flow, Optimum, Sweep, Tuning, Validation


def _run(command: str, keywords: dict[str, Any]) -> _core.Report:
    report = _core.run(command, as_arguments(keywords))
    warn(report.flag_warnings, stacklevel=3)
    if report.failure:
        raise _core.ComputationError(report.failure)
    return report


def analyze(**flags: Any) -> Analysis:
    """Predict the convergence factor: `analyze(relax="vanka", gamma=2).rho_hat`."""
    return Analysis(_run("analyze", flags))


def optimize(**flags: Any) -> Optimum:
    """Find the weights with the lowest predicted factor. Weights that are given stay fixed."""
    return Optimum(_run("optimize", flags))


def validate(**flags: Any) -> Validation:
    """Measure the factor in a real solve, beside the prediction: `validate(from_=best, n=32)`."""
    return Validation(_run("validate", flags))


def tune(**flags: Any) -> Tuning:
    """Find the weights that are best in the real solver: `tune(relax="bs", cycle="V")`."""
    return Tuning(_run("tune", flags))


def solve(**flags: Any) -> Flow:
    """Solve a Stokes flow, or any model for `rhs`. Raises ComputationError unless it converges."""
    return Flow(_run("solve", flags))


def sweep(**flags: Any) -> Sweep:
    """The factor on a grid of weights or constants: `sweep(vary={"tau": (0.5, 1.5, 21)})`."""
    return Sweep(_run("sweep", flags))
