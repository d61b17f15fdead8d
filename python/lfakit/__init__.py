"""Local Fourier analysis of multigrid: predict a cycle, optimize its weights, check both.

Functions take the command line's flags as keywords, with underscores for hyphens:

    lfakit.analyze(relax="vanka", gamma=2).rho_hat

`True` is a switch, a tuple is a list with commas, and a dict repeats a flag:
`const={"eps": 0.1}`, `bounds={"tau": (0.5, 1)}`. `from_` takes a path or an earlier result.
`matrix`, `prolongation`, `fields` and `rhs` take arrays too.
"""

from . import _core
from ._commands import analyze, optimize, solve, sweep, tune, validate
from ._core import ComputationError, Error, InputError
from ._import import import_model
from ._method import Method, Step
from ._model import Model
from ._operators import Multigrid, cycle_symbol, operator_symbol
from ._results import Analysis, Flow, Optimum, Result, Sweep, Tuning, Validation

__version__: str = _core.version

__all__ = [
    "Analysis",
    "ComputationError",
    "Error",
    "Flow",
    "InputError",
    "Method",
    "Model",
    "Multigrid",
    "Optimum",
    "Result",
    "Step",
    "Sweep",
    "Tuning",
    "Validation",
    "analyze",
    "cycle_symbol",
    "import_model",
    "operator_symbol",
    "optimize",
    "solve",
    "sweep",
    "tune",
    "validate",
]
