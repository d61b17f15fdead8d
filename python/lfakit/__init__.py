"""Local Fourier analysis of multigrid: predict a cycle, optimize its weights, check both.

    best = lfakit.optimize(model="poisson", relax="red-black")
    print(lfakit.validate(from_=best))

`Symbols`, `supremum` and `minimax` are the pieces of the analysis, for methods of your own.
"""

from . import _core
from ._commands import analyze, optimize, solve, sweep, tune, validate
from ._core import ComputationError, Error, InputError
from ._import import import_model
from ._method import Method, Step
from ._model import Model
from ._operators import Multigrid, cycle_symbol, operator_symbol
from ._results import Analysis, Flow, Optimum, Result, Sweep, Tuning, Validation
from ._search import Maximum, Minimax, minimax, supremum
from ._symbols import Symbol, Symbols

__version__: str = _core.version

__all__ = [
    "Analysis",
    "ComputationError",
    "Error",
    "Flow",
    "InputError",
    "Maximum",
    "Method",
    "Minimax",
    "Model",
    "Multigrid",
    "Optimum",
    "Result",
    "Step",
    "Sweep",
    "Symbol",
    "Symbols",
    "Tuning",
    "Validation",
    "analyze",
    "cycle_symbol",
    "import_model",
    "minimax",
    "operator_symbol",
    "optimize",
    "solve",
    "supremum",
    "sweep",
    "tune",
    "validate",
]
