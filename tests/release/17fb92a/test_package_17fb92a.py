"""The names, keywords and result attributes that release 17fb92a added to the Python package."""

import inspect
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from pytest import approx
from schema_17fb92a import ANSWERS, checked

import lfakit
from lfakit import Method, Model, Step

HERE = Path(__file__).resolve().parent
DAMPED = {"model": "poisson", "omega": 0.8}  # a factor of 0.6^2
LINE = {"model": "poisson", "dim": 1}
BEST = {"relax": "jacobi", "omega": 2 / 3}  # a factor of 1/9 in 1D
K, P, P2 = (scipy.io.mmread(HERE / f"rod/{name}.mtx").tocsr() for name in ("K", "P", "P2"))
ROD = {"matrix": K, "prolongation": [P], "fields": ["u"] * 31}

OPTIONS = "block direction order kind spectrum fill axis patch colours schur_sweeps velocity"
WEIGHTS = " ".join(w + k for w in ("omega", "alpha", "beta", "sigma") for k in ["", *"012345"])
SETUP = f"""model dim degree const stretch from_ method relax nu1 nu2 gamma inner_sweeps wall_sweeps
    wall_width levels cycle coarse coarsening coarse_degree n {OPTIONS} tau {WEIGHTS} wall_omega
    wall_alpha wall_beta weight threads"""
MESH = "problem boundary matrix prolongation fields"
STEP = f"""{OPTIONS} sweeps alpha beta polynomial multiply fields through restriction colour
    colour_order wall_width"""
SEARCH = "dim frequencies coarsening grid threads"
# Before the bar are the parameters that may go by position, in their order.
SIGNATURES = {
    "analyze": f"| {SETUP} walls boundary condition norm",
    "optimize": f"| {SETUP} walls boundary",
    "validate": f"| {SETUP} {MESH} rtol",
    "tune": f"| {SETUP} {MESH} rtol",
    "solve": f"| {SETUP} {MESH} rtol rhs",
    "sweep": f"| {SETUP} boundary rtol",
    "operator_symbol": f"theta | {SETUP}",
    "cycle_symbol": f"theta | {SETUP}",
    "Multigrid.__init__": f"self | {SETUP} {MESH}",
    "Multigrid.solve": "self b | solver rtol tol max_iterations threads",
    "import_model": """matrix coordinates fields | shape coarse_coordinates coarse_fields
        interpolation centred wall operator_order threads""",
    "Model.from_stencil": "values | order name",
    "Model.build": """dimension fields | stencils cells low_order constants period stretch weak_form
        coarsening prolongation restriction patches sweep defaults description name""",
    "Step": f"relax omega | {STEP}",
    "Method": """pre post weights | name operators fields constants level levels cycle scale
        prolongation restriction coarse coarsening coarse_degree format""",
    "supremum": f"function | {SEARCH}",
    "minimax": f"function bounds | {SEARCH} start starts seed time_limit",
    "Symbol.__call__": "self theta | threads",
    "Symbol.spectral_radius": "self theta | threads",
    "Symbols": f"| period {SETUP}",
    "Symbols.operator": "self level part |",
    "Symbols.frequencies": "self count |",
    "Symbols.step": f"self relax omega | level {STEP}",
    "Symbols.stencil": "self values | row column order at level",
    "Symbols.formula": "self function | level",
    "Symbols.patch": "self points field | every level",
    "Symbols.patch_matrix": "self matrix | every level",
} | {
    f"Symbols.{name}": "self level |"
    for name in [
        "unknowns",
        "identity",
        "prolongation",
        "restriction",
        "coarse_correction",
        "pre",
        "post",
    ]
}


def answer(result, command):
    """The result, after checking that each of its command's JSON keys is an attribute."""
    keys = checked(command, result.to_json())
    assert all(hasattr(result, key) for key in ANSWERS[command] if key in keys)
    return result


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    assert name.split(".")[0] in lfakit.__all__
    function = lfakit
    for part in name.split("."):
        function = getattr(function, part)
    by_position, by_name = (words.split() for words in SIGNATURES[name].split("|"))
    signature = inspect.signature(function)
    assert list(signature.parameters)[: len(by_position)] == by_position
    assert set(by_name) <= set(signature.parameters)
    signature.bind(*by_position, **dict.fromkeys(by_name))  # nothing else is required


def test_the_program():
    command = [sys.executable, "-m", "lfakit", "analyze", "--model", "poisson", "--omega", "0.8"]
    printed = subprocess.check_output([*command, "--json"])
    assert checked("analyze", printed)["rho_hat"] == approx(0.36, abs=1e-4)


def test_analysis():
    flags = {"condition": True, "norm": True, "walls": True, "boundary": {"east": "neumann"}}
    result = answer(lfakit.analyze(**DAMPED, **flags), "analyze")
    values = [result.norm, result.rho_hat_walls, result.condition_number, *result.eigenvalue_range]
    assert values == approx([0.36, 0.36, 1 / 0.64, 0.64, 1], abs=0.01)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    (row,) = result.to_rows()
    assert (row["model"], row["nu1"], row["eps"], row["omega0"]) == ("poisson", 1, 1, 0.8)
    assert row["rho_hat"] == result.rho_hat
    best = answer(lfakit.optimize(**LINE, objective="condition", no_check=True), "optimize")
    assert lfakit.analyze(**LINE, weight=best.parameters).rho_hat == approx(1 / 9, abs=2e-3)
    swept = answer(lfakit.sweep(**DAMPED, vary={"sigma": (0.5, 1, 2)}), "sweep")
    assert swept.to_rows()[1]["rho_hat"] == approx(0.36, abs=1e-4)


def test_models_and_methods():
    drawn = Model.from_stencil([[0, -1, 0], [-1, 4, -1], [0, -1, 0]], order=2, name="five")
    stencils = [{"row": "u", "column": "u", "values": np.array([-1, 2, -1])}]
    built = Model.build(1, [{"name": "u"}], stencils=stencils)
    assert (drawn.name, built.name) == ("five", "model")
    assert lfakit.analyze(model=built, **BEST).rho_hat == approx(1 / 9, abs=1e-4)
    step = Step("jacobi", "w", colour="(i + j) % 2")
    method = Method([step], [step], {"w": 1}, level={0: {"coarse": "rediscretized"}})
    method.save("method.toml")
    for given in (method, "method.toml", pickle.loads(pickle.dumps(method))):
        result = lfakit.analyze(model=pickle.loads(pickle.dumps(drawn)), method=given)
        assert result.rho_hat == approx(2 / 27, abs=1e-4)  # red-black Gauss-Seidel


def test_matrices():
    measured = answer(lfakit.validate(**ROD, **BEST, runs=1, rtol=1e-6), "validate")
    assert measured.rho_asymptotic == approx(1 / 9, abs=1e-3)
    assert measured.matrices["unknowns"] == 31 and measured.model is None
    settings = measured.to_pyamg()
    assert settings.keys() == {"presmoother", "postsmoother"}
    assert isinstance(settings["presmoother"][0], tuple)
    tuned = answer(lfakit.tune(**ROD, relax="jacobi", runs=1), "tune")
    x = np.arange(31.0)
    solved = answer(lfakit.solve(from_=tuned, **ROD, rhs=K @ x, rtol=1e-11), "solve")
    assert solved.x == approx(x, abs=1e-6)
    for scale in (1, 1 + 2j):
        cycle = lfakit.Multigrid(matrix=scale * K, prolongation=[P, P2], **BEST)
        assert cycle.dtype == type(scale * 1.0) and abs(cycle.matrix - scale * K).max() == 0
        assert cycle.solve(K @ x, rtol=1e-11) == approx(x / scale, abs=1e-6)
        assert cycle.residuals[-1] < 1e-8 * cycle.residuals[0]
    with pytest.raises(lfakit.ComputationError):
        cycle.solve(K @ x, solver="stationary", max_iterations=1)
    box = lfakit.Multigrid(**DAMPED, n=(16, 8), boundary={"east": "neumann"})
    assert box.shape == (16 * 7, 16 * 7)


@pytest.mark.filterwarnings("ignore::UserWarning")  # about what the import guesses
def test_import():
    said = {"interpolation": "linear", "wall": {"u": "zero"}, "operator_order": 2}
    coarse = {"coarse_coordinates": np.arange(1, 16) / 16, "coarse_fields": ["u"] * 15}
    for model in [
        lfakit.import_model(K, shape=[31], **said),
        lfakit.import_model(K, np.arange(1, 32) / 32, ["u"] * 31, prolongation=[P, P2], **coarse),
    ]:
        assert lfakit.analyze(model=model, **BEST).rho_hat == approx(1 / 9, abs=1e-4)


def test_symbols():
    parts = pickle.loads(pickle.dumps(lfakit.Symbols(**LINE, **BEST, n=1)))
    assert (parts.levels, parts.period, parts.unknowns()) == (2, (2,), [("u", (0,))])
    assert parts.frequencies(2) == approx(np.array([[-np.pi / 4], [np.pi / 4]]))
    A, one, up = parts.operator(), parts.identity(), parts.prolongation()
    assert isinstance(A, lfakit.Symbol) and (up.shape, up.period) == ((2, 1), (2,))
    assert A(0.3) == approx(np.diag([2 - 2 * np.cos(0.3), 2 + 2 * np.cos(0.3)]))
    assert A.spectral_radius([0.3, 0.4]) == approx(2 + 2 * np.cos([0.3, 0.4]))
    G = parts.patch([0, 1], every=2)
    for left, right in [
        (parts.operator(part="lower") + parts.operator(0, "upper") + 2, A),
        (parts.operator(part="diagonal"), one * 2),
        (parts.restriction(), up.H / 2),
        (parts.coarse_correction(), 1 - up @ parts.operator(1).inv() @ parts.restriction() @ A),
        (parts.pre() @ parts.post(), (-A / 3 + 1) ** 2),
        (parts.step("jacobi", 0.5), one - 0.25 * A),
        (parts.step(Step("jacobi", 0.5)), parts.step(Method([Step("jacobi", 0.5)]))),
        (parts.stencil([-1, 2, -1]), A),
        (parts.stencil({-1: -1}), parts.operator(part="lower")),
        (parts.formula(lambda theta: 2 - 2 * np.cos(theta[0])), A),
        (G.H @ parts.patch_matrix(3 * np.eye(2), every=2) @ G, 3 * one),
    ]:
        assert left(0.3) == approx(right(0.3), abs=1e-12)
    assert lfakit.Symbols(**LINE, period=4).period == (4,)

    def smoothed(w):
        return parts.high_pass() @ (1 - w / 2 * A)

    assert lfakit.supremum(smoothed(0.5)).value == approx(0.5, abs=1e-4)
    assert lfakit.minimax(smoothed, {"w": (0, 1)}).value == approx(1 / 3, abs=2e-3)


def test_searches_of_a_function():
    top = lfakit.supremum(lambda theta: np.cos(theta[0] - 1), dim=1)
    assert isinstance(top, lfakit.Maximum) and not top.limit_at_zero and top.warnings == []
    assert (top.value, *top.theta) == approx((1, 1), abs=0.02)
    assert top.to_rows()[0]["value"] == top.value

    def jacobi(theta, w):
        return abs(1 - w * (1 - np.cos(theta[0])))

    best = lfakit.minimax(jacobi, {"w": (0, 2)}, dim=1, frequencies="high", start={"w": 1})
    assert isinstance(best, lfakit.Minimax) and not best.interrupted
    value, weights = best.optima[0]
    assert [best.value, value] == approx([1 / 3] * 2, abs=2e-3)
    assert [best.weights["w"], weights["w"], best.to_rows()[0]["w"]] == approx(
        [2 / 3] * 3, abs=0.01
    )
    with pytest.raises(ZeroDivisionError):
        lfakit.supremum(lambda theta: 1 / 0, dim=1)
    with pytest.raises(lfakit.ComputationError):
        lfakit.supremum(lambda theta: np.nan, dim=1)
