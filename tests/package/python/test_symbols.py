"""Symbols against real matrices on a periodic mesh, and the searches against closed forms."""

import itertools
import math
import pickle
import time

import numpy as np
import pytest
from pytest import approx

import lfakit
from lfakit import ComputationError, InputError, Symbols, minimax, supremum


def waves(symbols, theta, points, fields):
    """The documented basis of level 0, on the unknowns of a mesh."""
    columns = []
    for k in itertools.product(*map(range, symbols.period[::-1])):
        frequency = theta + 2 * np.pi * np.array(k[::-1]) / symbols.period
        for field, place in symbols.unknowns():
            own = (fields == field) & np.isclose((points - place + 0.01) % 1, 0.01).all(axis=1)
            columns.append(own * np.exp(1j * points @ frequency) / np.sqrt(own.sum()))
    return np.array(columns).T


@pytest.mark.parametrize(
    "setup",
    [
        {"model": "heat", "relax": "red-black", "levels": 3},
        {"model": "helmholtz", "relax": "zebra", "axis": "y"},
        {"model": "diffusion", "relax": "block-jacobi", "block": (4, 1)},
        {"model": "stokes-mac", "relax": "bs"},
        {"model": "stokes-q2q1", "relax": "coloured-vanka"},
        {"model": "poisson", "dim": 3, "relax": "red-black"},
    ],
)
def test_symbols_are_the_solver_in_the_documented_basis(setup):
    n = 8
    setup = setup | {"n": n, "omega": 0.7, "levels": setup.get("levels", 2)}
    symbols = Symbols(**setup)
    solver = lfakit.Multigrid(problem="periodic", **setup)
    theta = 2 * np.pi / n * np.array([1, -1, 1][: len(symbols.period)])
    basis = waves(symbols, theta, n * solver.points, solver.fields)
    image = solver.matrix @ basis
    assert image == approx(basis @ symbols.operator()(theta), abs=1e-9 * abs(image).max())

    cycle = 0 * symbols.identity(symbols.levels - 1)
    for level in reversed(range(symbols.levels - 1)):
        solve = symbols.prolongation(level) @ (1 - cycle) @ symbols.operator(level + 1).inv()
        correction = 1 - solve @ symbols.restriction(level) @ symbols.operator(level)
        cycle = symbols.post(level) @ correction @ symbols.pre(level)
    assert basis - solver @ image == approx(basis @ cycle(theta), abs=1e-9)


def test_three_levels_equal_analyze_on_a_grid():
    symbols = Symbols(model="poisson", levels=3)
    S0, S1 = (symbols.step("jacobi", 0.8, level=level) for level in (0, 1))
    solve = (1 - S1 @ symbols.coarse_correction(1) @ S1) @ symbols.operator(1).inv()
    E = S0 @ (1 - symbols.prolongation() @ solve @ symbols.restriction() @ symbols.operator()) @ S0
    thetas = symbols.frequencies(8)
    radii = E.spectral_radius(thetas)
    assert radii == approx(abs(np.linalg.eigvals(E(thetas))).max(axis=-1), abs=1e-10)
    assert np.array_equal(radii, E.spectral_radius(thetas, threads=1))
    expected = lfakit.analyze(model="poisson", levels=3, omega=0.8, grid=32).rho_hat
    assert (radii.max(), supremum(E, grid=32).value) == approx((expected, expected), abs=1e-10)


def test_unlike_smoothers_multiply():
    symbols = Symbols(model="poisson")
    before, after = lfakit.Step("red-black"), lfakit.Step("jacobi", 0.8)
    E = symbols.step(after) @ symbols.coarse_correction() @ symbols.step(before)
    method = lfakit.Method([before], [after])
    assert supremum(E).value == approx(lfakit.analyze(model="poisson", method=method).rho_hat)


def test_each_way_to_write_an_operator_gives_the_same_symbol():
    drawn = np.array([[0, -2, 0.5j], [-1, 7, -3], [0, -0.25, 0]])
    offsets = {(0, 1): -2, (1, 1): 0.5j, (-1, 0): -1, (0, 0): 7, (1, 0): -3, (0, -1): -0.25}
    symbols = Symbols(model=lfakit.Model.from_stencil(drawn), levels=3)
    K, thetas = symbols.operator(), np.random.default_rng(0).uniform(-4, 4, (2, 3, 2))
    D, L, U = (symbols.operator(part=part) for part in ("diagonal", "lower", "upper"))
    row = symbols.patch_matrix([list(offsets.values())]) @ symbols.patch(list(offsets))
    formula = symbols.formula(lambda t: sum(v * np.exp(1j * t @ x) for x, v in offsets.items()))
    for same in (symbols.stencil(drawn), symbols.stencil(offsets), D + L + U, row, formula, K.H.H):
        assert same(thetas) == approx(K(thetas), abs=1e-12)
    assert (1 - (D + L).inv() @ K)(thetas) == approx(symbols.step("sor")(thetas), abs=1e-12)
    assert (np.float64(2) * K**-3 / 4)(thetas) == approx(np.linalg.matrix_power(K(thetas), -3) / 2)


def test_a_formula_on_staggered_points():
    symbols = Symbols(model="stokes-mac", levels=3)
    own = symbols.formula(lambda theta: lfakit.operator_symbol(theta, model="stokes-mac"))
    assert own([0.3, -0.7]) == approx(symbols.operator()([0.3, -0.7]), abs=1e-9)


@pytest.mark.parametrize(
    "setup",
    [
        {"model": "poisson", "const": {"eps": 1e-6}, "relax": "zebra", "axis": "y"},
        {"model": "convection-diffusion", "const": {"eps": 1e-5}, "relax": "sor"},
        {"model": "poisson", "dim": 1, "relax": "jacobi", "omega": 0.6},
        {"model": "stokes-q2q1", "relax": "vanka", "omega": 0.7},
    ],
)
@pytest.mark.filterwarnings("error")
def test_the_supremum_is_that_of_analyze(setup):
    symbols, expected = Symbols(**setup), lfakit.analyze(**setup)
    found = supremum(symbols.post() @ symbols.coarse_correction() @ symbols.pre())
    assert found.value == approx(expected.rho_hat, rel=1e-3)
    smoothing = supremum(symbols.high_pass() @ symbols.pre())
    assert smoothing.value == approx(expected.smoothing_factor, rel=1e-3)


def test_a_pole_is_named():
    with pytest.warns(UserWarning, match="singular"):
        assert supremum((Symbols(model="poisson", n=1).operator() - 1).inv()).value > 1e5


def jacobi(theta, omega):
    return abs(1 - omega * (1 - np.cos(theta).mean()))


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_best_jacobi_weight(dim):
    best = minimax(jacobi, {"omega": (0, 2)}, dim=dim, frequencies="high")
    assert best.weights["omega"] == approx(2 * dim / (2 * dim + 1), abs=1e-4)
    assert best.value == approx((2 * dim - 1) / (2 * dim + 1), abs=1e-5)
    assert best.value == approx(jacobi(np.array(best.theta), **best.weights))
    assert pickle.loads(pickle.dumps(best)) == best and best.to_rows()[0]["omega"] > 0


def test_minimax_of_a_symbol_is_that_of_optimize():
    symbols = Symbols(model="poisson")
    C, DK = (
        symbols.coarse_correction(),
        symbols.operator(part="diagonal").inv() @ symbols.operator(),
    )
    bounds = {"a": (0, 2), "b": (0, 2)}
    for seed in range(1, 6):
        best = minimax(lambda a, b: (1 - a * DK) @ C @ (1 - b * DK), bounds, seed=seed)
        assert best.value == approx(9 / 41, abs=1e-5)


def test_functions_of_any_sign_and_size():
    assert supremum(lambda t: -3 - (t[0] - 1) ** 2, dim=1).theta == approx([1], abs=1e-3)
    assert supremum(lambda t: t[0], dim=1, frequencies="low").value == approx(np.pi / 2)
    assert supremum(lambda t: math.inf if t[0] > 1 else 0, dim=2).value == math.inf
    for scale, shift in [(1e-9, 0), (1e9, 0), (1, -5)]:
        own = lambda t, omega: scale * jacobi(t, omega) + shift  # noqa: B023, E731
        best = minimax(own, {"omega": (0, 2)}, dim=1, frequencies="high")
        assert best.weights["omega"] == approx(2 / 3, abs=1e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("unit", "bounds"),
    [(1e5, (0, 2e5)), (1e7, (1e3, 1e9)), (1e-6, (0, 1)), (1, (-1e6, 1e6)), (-1e-3, (-5, 5))],
)
def test_weights_in_any_unit(unit, bounds):
    best = minimax(lambda t, w: jacobi(t, w / unit), {"w": bounds}, dim=1, frequencies="high")
    assert (best.value, best.weights["w"] / unit) == approx((1 / 3, 2 / 3), abs=1e-4)


def test_sharp_crests_and_small_hills():
    for slope, dim in [(3, 2), (10, 2), (100, 2), (10, 3)]:
        crest = lambda t: 1 - slope * abs(t[0] - 2 * t[1] - 0.3) - np.sum((t[::2] - 1) ** 2)  # noqa: B023, E731
        assert supremum(crest, dim=dim).value == approx(1, abs=1e-4)
    hill = supremum(
        lambda t: np.cos(t[0]) + 2 * np.exp(-np.sum((t - [1.9, -1.1]) ** 2) / 0.01), dim=2
    )
    assert hill.value == approx(2 + np.cos(1.9), abs=2e-3)


@pytest.mark.parametrize("threads", [None, 3])
def test_a_failing_function_gives_its_error(threads):
    def fails(theta=(1,), **_):
        if theta[0] > 0.5:
            raise KeyError("mine")
        return 0.1

    symbols, bounds = Symbols(model="poisson"), {"w": (0, 1)}
    for function, error, text in [
        (fails, KeyError, "mine"),
        (lambda theta, **_: math.nan if theta[0] > 0.5 else 1, ComputationError, "NaN"),
        (lambda theta, **_: None, TypeError, "None"),
    ]:
        symbol = symbols.formula(function)
        for call in [
            lambda: supremum(function, dim=2, threads=threads),  # noqa: B023
            lambda: supremum(symbol, threads=threads),  # noqa: B023
            lambda: minimax(function, bounds, dim=2, threads=threads),  # noqa: B023
            lambda: minimax(lambda w: w * symbol, bounds, threads=threads),  # noqa: B023
        ]:
            with pytest.raises(error, match=text):
                call()
    with pytest.raises(TypeError, match="abs"):
        supremum(lambda theta: np.exp(1j * theta), dim=1)


def test_a_time_limit_returns_the_best_so_far():
    K = Symbols(model="poisson", dim=1, n=1).operator()

    def slow(theta, w):
        time.sleep(1e-3)
        return abs(1 - w * K(theta)[0, 0, 0])

    with pytest.warns(UserWarning, match="interrupted"):
        assert minimax(slow, {"w": (0, 1)}, dim=1, time_limit=0.1).interrupted


def test_what_does_not_fit_is_refused():
    symbols = Symbols(model="poisson")
    K, P = symbols.operator(), symbols.prolongation()
    for wrong, text in [
        (lambda: P @ K, "level 1"),
        (lambda: P.inv(), "not square"),
        (lambda: K + Symbols(model="poisson", levels=3).operator(), "periods"),
        (lambda: symbols.step("block-jacobi", block=3), r"period \(6, 6\)"),
        (lambda: symbols.step("jacobi", level=1), "is the last"),
        (lambda: symbols.step("jacobi", wall_width=1), "walls"),
        (lambda: symbols.operator(2), "from 0 to 1"),
        (lambda: symbols.stencil([[1, 2]]), "odd"),
        (lambda: symbols.patch([[0.5, 0]]), "no unknown"),
        (lambda: K([1, 2, 3]), "shape"),
        (lambda: K([math.nan, 0]), "theta"),
        (lambda: minimax(lambda w: K, {"w": (1, 0)}), "lower one first"),
    ]:
        with pytest.raises(InputError, match=text):
            wrong()
    with pytest.raises(ComputationError, match=r"singular at theta = \(0, 0\)"):
        symbols.coarse_correction()([0, 0])
    with pytest.raises(TypeError, match="use @"):
        K * K
