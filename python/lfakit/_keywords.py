"""The keywords that most calls share, for type checkers, editors and `help`."""

import inspect
import os
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

if TYPE_CHECKING:
    from ._method import Method
    from ._model import Model
    from ._results import Result

__all__ = ["Unpack"]

FilePath: TypeAlias = str | os.PathLike[str]
Real: TypeAlias = float | np.floating[Any] | np.integer[Any]
Whole: TypeAlias = int | np.integer[Any]
Reals: TypeAlias = Real | Sequence[Real] | NDArray[Any] | str
Wholes: TypeAlias = Whole | Sequence[Whole] | NDArray[Any] | str
ByName: TypeAlias = Mapping[str, Any] | Sequence[str] | str
Count: TypeAlias = Whole | Literal["exact"]


class RelaxationOptions(TypedDict, total=False):
    block: "Wholes | None"
    direction: "str | None"
    order: "Whole | None"
    kind: "str | None"
    spectrum: "Reals | None"
    fill: "Whole | None"
    axis: "str | Sequence[str] | None"
    patch: "str | None"
    colours: "Whole | None"
    schur_sweeps: "Count | None"
    velocity: "str | None"


class ModelAndCycle(TypedDict, total=False):
    model: "Model | FilePath | None"
    dim: "Whole | None"
    degree: "Whole | None"
    const: "ByName | None"
    stretch: "Reals | None"
    from_: "Result | FilePath | None"
    method: "Method | FilePath | None"
    relax: "str | None"
    nu1: "Whole | None"
    nu2: "Whole | None"
    gamma: "Count | None"
    inner_sweeps: "Wholes | None"
    wall_sweeps: "Whole | None"
    wall_width: "Whole | None"
    levels: "Whole | None"
    cycle: "str | None"
    coarse: "str | None"
    coarsening: "Wholes | None"
    coarse_degree: "Whole | None"
    n: "Wholes | None"


class Setup(ModelAndCycle, RelaxationOptions, total=False):
    """
    These keywords say what the problem and the cycle are:

    model
        The name of a built-in model ("stokes" by default), a model file, or a Model.
    dim, degree, const, stretch
        Its dimension (2), the degree of its elements, its constants as in `{"eps": 0.1}`, and the
        sides of a cell.
    n
        The cells across the domain (64), or along each axis.
    from_
        An earlier result, or its saved JSON, for everything that is not given here.
    relax, nu1, nu2
        The relaxation, and its sweeps before and after the coarse correction (1 and 1).
    block, direction, order, kind, spectrum, fill, axis, patch, colours, schur_sweeps, velocity
        The options of the relaxations that have them.
    method
        A Method, or a method file, in place of the relaxation and its sweeps.
    gamma, inner_sweeps
        For "stokes": the cycles of the low-order multigrid (1), and its sweeps.
    wall_sweeps, wall_width
        More sweeps along the walls (0), and the cells that they reach (2).
    levels, cycle, coarse, coarsening, coarse_degree
        The depth, the shape ("V", "W" or "F"), the kind of coarse operator, the coarsening (2),
        and the degree of the first coarse level.
    omega, alpha, beta, sigma, tau, wall_omega, wall_alpha, wall_beta
        Weights. `omega2` holds from level 2 down, and so on.
    weight
        Any weights by name, as in `{"before": 0.9}` or `best.parameters`.
    threads
        By default, all cores. Results do not depend on it.
    """

    tau: "Real | None"
    omega: "Real | None"
    omega0: "Real | None"
    omega1: "Real | None"
    omega2: "Real | None"
    omega3: "Real | None"
    omega4: "Real | None"
    omega5: "Real | None"
    alpha: "Real | None"
    alpha0: "Real | None"
    alpha1: "Real | None"
    alpha2: "Real | None"
    alpha3: "Real | None"
    alpha4: "Real | None"
    alpha5: "Real | None"
    beta: "Real | None"
    beta0: "Real | None"
    beta1: "Real | None"
    beta2: "Real | None"
    beta3: "Real | None"
    beta4: "Real | None"
    beta5: "Real | None"
    sigma: "Real | None"
    sigma0: "Real | None"
    sigma1: "Real | None"
    sigma2: "Real | None"
    sigma3: "Real | None"
    sigma4: "Real | None"
    sigma5: "Real | None"
    wall_omega: "Real | None"
    wall_alpha: "Real | None"
    wall_beta: "Real | None"
    weight: "ByName | None"
    threads: "Whole | None"


_Function = TypeVar("_Function", bound=Callable[..., Any])


def spelled_out(keywords: type) -> Callable[[_Function], _Function]:
    """Shows the items of a function's `**keywords` in its signature, and adds their docstring."""

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        parameters = list(signature.parameters.values())[:-1]
        parameters += [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind.__forward_arg__
            )
            for name, kind in keywords.__annotations__.items()
        ]
        vars(function)["__signature__"] = signature.replace(parameters=parameters)
        texts = (inspect.cleandoc(each.__doc__ or "") for each in (function, keywords))
        function.__doc__ = "\n\n".join(texts).strip()
        return function

    return decorate
