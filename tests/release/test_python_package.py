"""The Python package of release 0.1.0: every name, keyword form and result attribute."""

import json
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from pytest import approx
from schema_1 import ANSWERS, faults
from scipy.sparse.linalg import LinearOperator, gmres

import lfakit

HERE = Path(__file__).resolve().parent
DAMPED = {"model": "poisson", "omega": 0.8}  # a factor of 0.6^2
NAMES = """Analysis ComputationError Error Flow InputError Model Multigrid Optimum Result
    Sweep Tuning Validation analyze cycle_symbol import_model operator_symbol optimize solve sweep
    tune validate"""
ROD = """
dimension = 1
fields = [{ name = "u" }]
stencils = [{ row = "u", column = "u", values = [-1, 2, -1] }]
"""


def checked(result, kind, command, plots=True):
    """What every result offers, with each of its command's JSON keys as an attribute."""
    assert isinstance(result, kind) and isinstance(result, lfakit.Result)
    assert faults({key: getattr(result, key) for key in ANSWERS[command]}, ANSWERS[command]) == []
    assert result.schema == 1 and json.loads(result.to_json()) == result.to_dict()
    assert faults(result.to_dict(), ANSWERS[command]) == []
    assert result.model["name"] in str(result) and result.model["name"] in result._repr_html_()
    assert "<svg" in result.svg if plots else isinstance(result.svg, str | None)
    return result


def test_names():
    assert set(NAMES.split()) <= set(lfakit.__all__) <= set(dir(lfakit))
    assert len(lfakit.__version__.split(".")) == 3
    assert (Path(lfakit.__file__).parent / "py.typed").exists()


def test_errors_and_warnings():
    assert issubclass(lfakit.Error, Exception) and issubclass(lfakit.InputError, ValueError)
    assert issubclass(lfakit.InputError, lfakit.Error)
    assert issubclass(lfakit.ComputationError, lfakit.Error)
    with pytest.raises(lfakit.InputError):
        lfakit.analyze(no_such_flag=1)
    with pytest.raises(lfakit.ComputationError):
        lfakit.solve(n=8, max_iterations=1)
    with pytest.warns(UserWarning):
        assert lfakit.analyze(**DAMPED, alpha=2).warnings


def test_analyze():
    result = checked(lfakit.analyze(**DAMPED), lfakit.Analysis, "analyze")
    numbers = (result.rho_hat, result.smoothing_factor, result.h_ellipticity)
    assert numbers == approx((0.36, 0.6, 0.25), abs=1e-4)
    assert result.parameters == {"omega0": 0.8} and result.cycle["relax"] == "jacobi"
    assert lfakit.analyze(relax="vanka", gamma=2).rho_hat == approx(0.122021, abs=1e-4)


@pytest.mark.parametrize("block", [(2, 1), [2, 1], np.array([2, 1]), "2,1"])
def test_a_sequence_is_a_list_with_commas(block):
    assert lfakit.analyze(**DAMPED, relax="block-jacobi", block=block).cycle["block"] == [2, 1]


@pytest.mark.parametrize("const", [{"eps": 0.5}, {"eps": np.float64(0.5)}, ["eps=0.5"], "eps=0.5"])
def test_a_dict_repeats_a_flag(const):
    assert lfakit.analyze(**DAMPED, const=const).rho_hat == approx((1 - 0.8 / 3) ** 2, abs=1e-4)


def test_other_keyword_forms():
    result = lfakit.analyze(inner_sweeps=(2, 1), gamma=np.int64(2), grid=None, threads=1)
    assert (result.cycle["inner_sweeps"], result.cycle["gamma"], result.grid) == ([2, 1], 2, None)
    chebyshev = lfakit.analyze(model="poisson", relax="chebyshev", spectrum=(0.2, 1.1))
    assert chebyshev.cycle["spectrum"] == [0.2, 1.1]


def test_from_a_result_or_a_path():
    first = lfakit.analyze(**DAMPED, output=Path("first.json"))
    for source in (first, "first.json", Path("first.json"), HERE / "saved/optimize.json"):
        assert lfakit.analyze(from_=source, nu1=2).rho_hat == approx(0.216, abs=1e-4)


def test_a_model_as_text_or_a_path():
    model = lfakit.Model(ROD)
    assert (model.text, model.name) == (ROD, "model")
    assert lfakit.Model(ROD, "rod") == lfakit.Model(text=ROD, name="rod") != model
    assert len({model, lfakit.Model(ROD)}) == 1
    model.save("a.toml")
    model.save(path=Path("b.toml"))
    assert Path("a.toml").read_text() == ROD
    for source in (model, "a.toml", Path("b.toml"), HERE / "models/poisson-1d.toml"):
        assert lfakit.analyze(model=source, omega=2 / 3).rho_hat == approx(1 / 9, abs=1e-4)


def test_optimize():
    best = lfakit.optimize(model="poisson", no_check=False)
    checked(best, lfakit.Optimum, "optimize", plots=False)
    assert best.parameters == approx({"omega0": 0.8}, abs=5e-3)
    assert (best.rho_hat, best.optima[0]["factor"]) == approx((0.36, 0.36), abs=2e-3)
    assert best.ranges["omega0"] == approx([0.7414, 0.8146], abs=0.01)
    assert best.checks and not best.interrupted and best.rho_hat_robust is None
    bounded = lfakit.optimize(model="poisson", bounds={"omega": (0.1, 0.5)}, no_check=True)
    assert bounded.rho_hat == approx(0.5625, abs=2e-3) and bounded.checks == []
    robust = lfakit.optimize(model="poisson", robust=0.05, no_check=True)
    assert robust.rho_hat_robust == approx(0.64**2, abs=2e-3)
    assert lfakit.optimize(model="poisson", time_limit=1e-6).interrupted


def test_validate():
    result = lfakit.validate(**DAMPED, problem="periodic", n=16, runs=3)
    checked(result, lfakit.Validation, "validate")
    factors = [result.rho_hat, result.rho_hat_two_grid, result.rho_hat_mesh, result.rho_asymptotic]
    assert factors == approx([0.36] * 4, abs=2e-3) and result.rho == approx(0.35, abs=0.02)
    assert (result.iterations, result.fgmres_iterations) == approx((27, 13), abs=2)
    assert result.verdict and not result.diverges and result.residuals[-1] < 1e-10


def test_tune():
    start = lfakit.analyze(model="poisson", omega=0.5)
    tuned = lfakit.tune(from_=start, problem="periodic", n=16, runs=2)
    checked(tuned, lfakit.Tuning, "tune", plots=False)
    assert tuned.rho_asymptotic == approx(0.36, abs=0.02)
    assert tuned.given["rho_asymptotic"] == approx(0.5625, abs=0.01)
    assert tuned.finer["n"] > 16 and tuned.ranking is None
    ranked = lfakit.tune(model="poisson", dim=1, n=8, runs=1, any_cycle=True)
    assert checked(ranked, lfakit.Tuning, "tune", plots=False).ranking


def test_sweep():
    result = lfakit.sweep(model="poisson", vary={"omega": (0.5, 0.75, 2), "eps": (0.5, 1, 3)})
    assert len(checked(result, lfakit.Sweep, "sweep").points) == 6
    for point in result.points:
        omega, eps = point["omega"], point["eps"]
        assert point["rho_hat"] == approx((1 - omega * eps / (1 + eps)) ** 2, abs=1e-4)


def test_solve():
    flow = checked(lfakit.solve(problem="cavity", n=8), lfakit.Flow, "solve")
    assert flow.converged and flow.unknowns == 659 and flow.residual < 1e-10
    assert flow.points.shape == flow.velocity.shape == (289, 2)
    assert (flow.pressure.shape, flow.cells.shape) == ((289,), (256, 4))
    assert flow.points.dtype == flow.velocity.dtype == flow.pressure.dtype == np.float64
    assert flow.cells.dtype.kind == "i" and flow.cells.max() == 288
    (lid,) = flow.velocity[np.isclose(flow.points, [0.5, 1]).all(axis=1)]
    assert lid == approx([1, 0])


def test_symbols():
    laplace = lfakit.operator_symbol(theta=[np.pi, np.pi / 2], model="poisson", n=1)
    assert laplace.dtype == np.complex128 and laplace == approx(np.array([[6]]))
    assert lfakit.operator_symbol([0.5, 0.25]).shape == (9, 9)
    assert lfakit.cycle_symbol(np.array([0.5, 0.25]), relax="vanka").shape == (36, 36)
    symbol = lfakit.cycle_symbol(theta=0.5, model=lfakit.Model(ROD), omega=2 / 3)
    assert sorted(abs(np.linalg.eigvals(symbol))) == approx([0, 1 / 9], abs=1e-12)


def test_multigrid():
    # In 1D a red-black cycle is a direct solver, and differences are exact for -u'' = 2.
    cycle = lfakit.Multigrid(model="poisson", dim=1, relax="red-black", n=16)
    assert isinstance(cycle, LinearOperator) and isinstance(cycle.matrix, scipy.sparse.csr_matrix)
    assert (cycle.shape, cycle.dtype, list(cycle.fields)) == ((15, 15), np.float64, ["u"] * 15)
    x, b = cycle.points[:, 0], np.full(15, 2.0)
    assert cycle @ b == approx(x * (1 - x))
    assert cycle.matrix @ cycle.matvec(1j * b) == approx(1j * b)

    step = lfakit.Multigrid(problem="step", n=8)
    assert set(step.fields) == {"ux", "uy", "p"} and step.points.shape == (step.shape[0], 2)
    assert gmres(step.matrix, np.ones(step.shape[0]), M=step)[1] == 0


def test_import_model():
    matrix = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(31, 31))
    hats = scipy.sparse.diags([0.5, 1.0, 0.5], [-1, 0, 1], shape=(31, 31)).tocsc()[:, 1::2]
    x = np.arange(1, 32) / 32
    plain = lfakit.import_model(matrix, x)
    named = lfakit.import_model(
        matrix, x[:, None], ["t"] * 31, prolongation=hats, cell_size=[1 / 32], name="rod"
    )
    numbered = lfakit.import_model(matrix=matrix.toarray(), coordinates=list(x), fields=[0] * 31)
    assert isinstance(plain, lfakit.Model) and (plain.name, named.name) == ("imported", "rod")
    assert set(lfakit.Multigrid(model=named, n=8).fields) == {"t"}
    for model in (plain, named, numbered):
        assert lfakit.analyze(model=model, omega=2 / 3).rho_hat == approx(1 / 9, abs=1e-4)
    with pytest.raises(lfakit.InputError):
        lfakit.import_model(matrix + scipy.sparse.diags(x), x)
