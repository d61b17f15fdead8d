"""A cycle on the user's own matrices, against SciPy and PyAMG."""

import re
import warnings

import elements
import numpy as np
import pyamg
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg as spla
import skfem
from elements import jacobi, plain_factor, sor
from pyamg.relaxation.smoothing import change_smoothers

import lfakit
from lfakit import Method, Step


def on(problem):
    return {
        "matrix": problem.matrix,
        "prolongation": problem.prolongations,
        "fields": problem.fields,
    }


def random_vector(problem):
    return np.random.default_rng(0).standard_normal(problem.matrix.shape[0])


@pytest.mark.parametrize("element", [skfem.ElementTriP1, skfem.ElementTriP2])
@pytest.mark.parametrize("relax, plain, omega", [("jacobi", jacobi, 0.7), ("sor", sor, 1.15)])
def test_a_distorted_l(element, relax, plain, omega):
    problem = elements.distorted_l(element=element)
    flags = on(problem) | {"relax": relax, "omega": omega}
    measured = lfakit.validate(**flags, runs=2)
    assert measured.rho_asymptotic == pytest.approx(plain_factor(problem, plain(omega)), abs=0.01)
    assert measured.rho_hat is None and measured.cycle["levels"] == 3
    b = random_vector(problem)
    expected = elements.cycle(problem.matrix, problem.prolongations, plain(omega))(b)
    assert lfakit.Multigrid(**flags) @ b == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("solver", ["cg", "fgmres", "stationary"])
def test_tuned_weights_solve(solver):
    problem = elements.distorted_l()
    tuned = lfakit.tune(**on(problem), relax="jacobi", runs=2)
    scan = min(plain_factor(problem, jacobi(omega)) for omega in np.linspace(0.6, 1, 9))
    assert tuned.rho_asymptotic < scan + 0.01
    b = random_vector(problem)
    exact = spla.spsolve(problem.matrix, b)
    x = lfakit.Multigrid(from_=tuned, **on(problem)).solve(b, solver=solver, rtol=1e-11)
    assert x == pytest.approx(exact, abs=1e-8)
    assert lfakit.solve(from_=tuned, **on(problem), rhs=b, solver=solver).x == pytest.approx(
        exact, abs=1e-5
    )


def test_cg_takes_the_steps_of_scipy():
    problem = elements.distorted_l()
    cycle, b, steps = lfakit.Multigrid(**on(problem), omega=0.7), random_vector(problem), []
    spla.cg(problem.matrix, b, M=cycle, rtol=1e-8, callback=steps.append)
    cycle.solve(b, solver="cg")
    assert len(cycle.residuals) - 1 == len(steps)
    with pytest.raises(lfakit.ComputationError, match="did not converge"):
        cycle.solve(b, max_iterations=2)


@pytest.mark.parametrize("shift", [0, 0.3j])
def test_the_adjoint_cycle_preconditions_bicg(shift):
    problem = elements.distorted_l()
    size = problem.matrix.shape[0]
    matrix = (problem.matrix + shift * sp.identity(size)).tocsr()
    cycle = lfakit.Multigrid(**on(problem) | {"matrix": matrix}, relax="sor", nu1=2, nu2=0)
    real, imaginary = np.random.default_rng(0).standard_normal((2, 2, size))
    x, y = real + 1j * imaginary
    assert np.vdot(y, cycle @ x) == pytest.approx(np.vdot(cycle.H @ y, x), rel=1e-10)
    assert y @ (cycle @ x) == pytest.approx((cycle.T @ y) @ x, rel=1e-10)
    solution, status = spla.bicg(matrix, real[0], M=cycle, rtol=1e-10, maxiter=30)
    assert status == 0
    assert matrix @ solution == pytest.approx(real[0], abs=1e-7)


def test_vanka_and_braess_sarazin():
    problem = elements.stokes(skfem.ElementTriP2, 8)
    matrix, is_p = problem.matrix, problem.fields == "p"
    members = [np.append(matrix[p].indices, p) for p in np.flatnonzero(is_p)]

    def braess_sarazin(matrix):
        d = sp.diags(1 / matrix.diagonal()[~is_p])
        b = matrix[is_p][:, ~is_p]

        def relax(r):
            dp = 1.1 * (b @ d @ r[~is_p] - 1.2 * r[is_p]) / (b @ d @ b.T).diagonal()
            return 0.8 * np.concatenate([d @ (r[~is_p] - b.T @ dp) / 1.2, dp])

        return relax

    b = matrix @ random_vector(problem)
    for flags, plain in [
        ({"relax": "vanka"}, elements.patches(0.8, members)),
        ({"relax": "bs", "alpha": 1.2, "beta": 1.1}, braess_sarazin),
    ]:
        cycle = lfakit.Multigrid(**on(problem), omega=0.8, **flags)
        expected = elements.cycle(matrix, problem.prolongations, plain)(b)
        assert matrix @ (cycle @ b) == pytest.approx(matrix @ expected, abs=1e-5)
        assert matrix @ cycle.solve(b, rtol=1e-10) == pytest.approx(b, abs=1e-7)


def exported(result):
    """The keywords for PyAMG, and the warnings that come with them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        settings = result.to_pyamg()
    return settings, " ".join(str(each.message) for each in caught)


def measured_on(ml, **flags):
    prolongations = [level.P for level in ml.levels[:-1]]
    return lfakit.validate(matrix=ml.levels[0].A, prolongation=prolongations, runs=1, **flags)


def factor_in_pyamg(ml, settings, told=""):
    """With the hierarchy as PyAMG built it, but for the code that the warnings tell us to run."""
    np.random.seed(0)  # for PyAMG's estimate of the spectrum
    change_smoothers(ml, **settings)
    names = {"ml": ml, "cycle": "V"}
    for code in re.findall("`(.*?)`", told):
        exec(code, names)
    return elements.radius(ml.levels[0].A, ml.aspreconditioner(names["cycle"]).matvec)


@pytest.mark.parametrize("build", [pyamg.ruge_stuben_solver, pyamg.smoothed_aggregation_solver])
@pytest.mark.parametrize(
    "flags",
    [
        {"relax": "jacobi", "omega": 0.8},
        {"relax": "jacobi", "omega": 0.8, "omega1": 0.6, "nu1": 2, "nu2": 0, "cycle": "W"},
        {"relax": "sor", "omega": 1.2, "cycle": "F"},
        {"relax": "sor", "direction": "symmetric"},
        {"relax": "chebyshev", "order": 3, "spectrum": "0.25:1.1", "levels": 2},
        {"relax": "chebyshev", "order": 3, "spectrum": "0:1.1", "levels": 2},
        {"relax": "chebyshev", "order": 16, "spectrum": "0.002:1.1", "levels": 2},
        {"method": Method([Step("sor", 1.1)], [Step("sor", 1.1, direction="backward")])},
    ],
)
def test_pyamg_gives_our_factor_with_the_exported_settings(build, flags):
    matrix = pyamg.gallery.poisson((31, 31), format="csr")
    theirs = build(matrix, max_levels=flags.get("levels", 4))
    ours = measured_on(theirs, **flags)
    assert factor_in_pyamg(theirs, *exported(ours)) == pytest.approx(ours.rho_asymptotic, abs=0.01)


@pytest.mark.parametrize(
    "relax, omega, direction",
    [("jacobi", 0.6, None), ("sor", 1, "forward"), ("sor", 1, "symmetric"), ("sor", 1.5, None)],
)
def test_only_weighted_sor_asks_for_a_change_to_pyamgs_blocks(relax, omega, direction):
    matrix, modes = pyamg.gallery.linear_elasticity((16, 16))
    theirs = pyamg.smoothed_aggregation_solver(matrix, B=modes, max_levels=3)
    ours = measured_on(theirs, relax=relax, omega=omega, direction=direction)
    settings, told = exported(ours)
    expected = pytest.approx(ours.rho_asymptotic, abs=0.01)
    if omega > 1:
        assert "BSR" in told and factor_in_pyamg(theirs, settings) != expected
    else:
        assert not told
    assert factor_in_pyamg(theirs, settings, told) == expected


def test_chebyshev_in_pyamg_on_a_negative_definite_matrix():
    matrix = pyamg.gallery.poisson((31, 31), format="csr")
    positive, negative = (pyamg.ruge_stuben_solver(A, max_levels=2) for A in (matrix, -matrix))
    flags = {"relax": "chebyshev", "spectrum": "0.25:1.1"}
    ours = measured_on(negative, **flags)
    settings, told = exported(ours)
    assert "from -A" in told and not exported(measured_on(positive, **flags))[1]
    assert factor_in_pyamg(negative, settings) > 1
    assert factor_in_pyamg(positive, settings) == pytest.approx(ours.rho_asymptotic, abs=0.01)
    model = lfakit.Model.from_stencil([1, -2, 1])
    assert "from -A" in exported(lfakit.analyze(model=model, **flags))[1]


def test_a_rediscretized_cycle_in_pyamg():
    ours = lfakit.validate(model="poisson", dim=1, omega=0.6, n=64, levels=3, runs=1)
    settings, told = exported(ours)
    (divisor,) = re.findall(r"restriction to P\^T / (\d+) with each level's R", told)
    levels = [pyamg.MultilevelSolver.Level() for _ in range(3)]
    for level, n in zip(levels, (64, 32, 16), strict=True):
        level.A = pyamg.gallery.poisson((n - 1,), format="csr") * n**2
        level.P = abs(level.A)[:, 1::2] / (2 * n**2)  # linear interpolation
        level.R = level.P.T / int(divisor)
    factor = factor_in_pyamg(pyamg.MultilevelSolver(levels), settings)
    assert factor == pytest.approx(ours.rho_asymptotic, abs=0.01)


def test_what_pyamg_lacks_is_refused_with_its_step():
    for flags, step in [
        ({"relax": "red-black"}, "'red-black' before the correction on level 0"),
        ({"relax": "sor", "direction": "symmetric", "omega": 1.2}, "ignores omega"),
        ({"method": Method([], [Step("jacobi", 0.5), Step("jacobi", 1.2)])}, "'jacobi' after"),
        ({"model": "poisson-fe", "degree": 2, "relax": "chebyshev"}, "divide by the diagonal"),
        ({"relax": "chebyshev", "order": 30}, "order 30 is lost in rounding"),
        ({"sigma0": 1.1}, "scale 1.1"),
    ]:
        with pytest.raises(lfakit.InputError, match=step):
            lfakit.analyze(**{"model": "poisson", "grid": 4} | flags).to_pyamg()


def test_bad_matrices_are_refused_with_their_place():
    problem = elements.distorted_l(3)
    first, second = problem.prolongations

    def changed(matrix, place, value):
        matrix = matrix.tolil()
        matrix[place] = value
        return matrix

    for flags, cause in [
        ({"prolongation": [second, first]}, "the finest comes first"),
        ({"prolongation": first.T}, "a restriction is its transpose"),
        ({"matrix": problem.matrix[:-1]}, "must be square"),
        ({"matrix": changed(problem.matrix, (3, 5), np.nan)}, "row 3, column 5"),
        ({"matrix": changed(problem.matrix, np.s_[7, :], 0)}, "row 7 .* is empty"),
        ({"prolongation": 0 * first}, "all columns .* empty"),
        ({"fields": ["u"] * 3}, "there are 3"),
        ({"relax": "red-black"}, "needs a grid"),
        ({"matrix": None}, "matrix: is needed"),
    ]:
        with pytest.raises(lfakit.InputError, match=cause):
            lfakit.Multigrid(**on(problem) | flags)


def test_any_model_solves():
    cycle = lfakit.Multigrid(model="poisson", n=16)
    x, y = cycle.points.T
    solved = lfakit.solve(model="poisson", relax="red-black", n=16, rhs="2*(x*(1-x)+y*(1-y))")
    assert solved.x == pytest.approx(x * (1 - x) * y * (1 - y), abs=1e-8)


def whole_square(weight=1):
    """Linear elements, with the unknowns on the boundary."""
    bases = [skfem.Basis(elements.box(skfem.MeshTri, n), skfem.ElementTriP1()) for n in (16, 8, 4)]
    inside = skfem.BilinearForm(
        lambda u, v, w: (
            np.where(abs(w.x - 0.5).max(axis=0) < 0.25, weight, 1) * elements.dot(u.grad, v.grad)
        )
    )
    prolongations = [elements.prolongation(bases[k + 1], bases[k]) for k in (0, 1)]
    return inside.assemble(bases[0]), prolongations, bases


@pytest.mark.parametrize("epsilon", [1e-10, 1e-30])
def test_a_penalty_does_not_hide_the_other_rows(epsilon):
    matrix, prolongations, bases = whole_square()
    values = 1 + bases[0].doflocs[0]
    matrix, b = skfem.penalize(matrix, 0 * values, x=values, D=bases[0].get_dofs(), epsilon=epsilon)
    flags = {"matrix": matrix, "prolongation": prolongations, "omega": 0.8}
    for solver in ("cg", "fgmres", "stationary"):
        assert lfakit.Multigrid(**flags).solve(b, solver=solver) == pytest.approx(values, abs=1e-6)
    measured = lfakit.validate(**flags, runs=3)
    assert measured.rho == pytest.approx(measured.rho_asymptotic, abs=0.05)


def test_only_a_singular_matrix_has_a_null_space():
    matrix, prolongations, bases = whole_square()
    load = bases[0].doflocs[0]
    with pytest.warns(UserWarning, match="singular"):
        x = lfakit.Multigrid(matrix=matrix, prolongation=prolongations, omega=0.8).solve(load)
    assert matrix @ x == pytest.approx(load - load.mean(), abs=1e-6)
    kept = [elements.free(basis) for basis in bases]
    stiff = whole_square(1e10)[0][kept[0]][:, kept[0]]
    inner = [prolongations[k][kept[k]][:, kept[k + 1]] for k in (0, 1)]
    x = lfakit.Multigrid(matrix=stiff, prolongation=inner, omega=0.8).solve(
        load[kept[0]], rtol=1e-3
    )
    assert x == pytest.approx(spla.spsolve(stiff, load[kept[0]]), rel=0.01)


def test_a_stabilized_constraint_may_come_first():
    problem = elements.stokes(skfem.ElementTriP2, 4)
    matrix = problem.matrix - sp.diags(1e-3 * (problem.fields == "p"))
    numbers = np.searchsorted(["p", "u", "v"], problem.fields)
    flags = {"matrix": matrix[::-1, ::-1], "prolongation": problem.prolongations[0][::-1]}
    assert lfakit.validate(**flags, fields=numbers[::-1], runs=1).matrices["constraints"] == ["0"]
