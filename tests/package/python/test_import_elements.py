"""Imported models against a plain iteration on the matrices that they came from."""

import elements
import numpy as np
import pytest
import scipy.sparse as sp
import skfem
from elements import curl_curl, div_div, interior_penalty, jacobi, plain_factor, uniform
from skfem import MeshLine, MeshQuad, MeshTet, MeshTri

import lfakit

pytestmark = pytest.mark.filterwarnings("ignore:the import guessed")


def imported(problem, **flags):
    flags = {"prolongation": problem.prolongations[0]} | flags
    return lfakit.import_model(problem.matrix, problem.points, problem.fields, **flags)


def predicted(model, relax="jacobi", omega=0.7, **flags):
    return lfakit.analyze(model=model, relax=relax, omega=omega, **flags).rho_hat


def guessed(model):
    return model.text.partition("[guessed]")[2].partition("\n[")[0]


def dg(element):
    return lambda: skfem.ElementDG(element())


@pytest.mark.parametrize(
    "mesh, element, assemble",
    [
        (MeshTri, skfem.ElementTriP1, elements.laplace.assemble),
        (MeshTri, skfem.ElementTriP2, elements.laplace.assemble),
        (MeshTri, skfem.ElementTriP3, elements.laplace.assemble),
        (MeshTri, skfem.ElementTriCR, elements.laplace.assemble),
        (MeshQuad, skfem.ElementQuad2, elements.laplace.assemble),
        (MeshQuad, dg(skfem.ElementQuad1), interior_penalty),
        (MeshTri, dg(skfem.ElementTriP1), interior_penalty),
        (MeshLine, dg(skfem.ElementLineP1), interior_penalty),
    ],
)
def test_jacobi_with_the_true_prolongation(mesh, element, assemble):
    problem = uniform(mesh, element, assemble, cells=24)
    factor = predicted(imported(problem))
    assert factor == pytest.approx(plain_factor(problem, jacobi(0.7)), abs=0.02)
    if element is skfem.ElementTriCR:
        assert factor == pytest.approx(0.630, abs=0.002)


@pytest.mark.parametrize("element, cells", [(skfem.ElementTetP1, 14), (skfem.ElementTetP2, 8)])
def test_tetrahedra(element, cells):
    problem = uniform(MeshTet, element, cells=cells)
    factor = predicted(imported(problem), grid=8)
    assert factor == pytest.approx(plain_factor(problem, jacobi(0.7)), abs=0.02)
    named = imported(problem, prolongation=None, interpolation="simplex")
    assert predicted(named, grid=8) == pytest.approx(factor, abs=1e-9)


@pytest.mark.parametrize(
    "mesh, element, assemble, expected",
    [
        (MeshQuad, skfem.ElementQuadRT1, div_div, 0.488),
        (MeshQuad, skfem.ElementQuadN1, curl_curl, 0.488),
        (MeshTri, skfem.ElementTriRT1, div_div, 0.638),
        (MeshTri, skfem.ElementTriN1, curl_curl, 0.638),
    ],
)
def test_edge_elements_with_vertex_patches(mesh, element, assemble, expected):
    problem = uniform(mesh, element, assemble)
    factor = predicted(imported(problem), "vanka", 0.8, patch="vertex")
    vertices = elements.box(mesh, 16).p.T
    near = abs(problem.points[None] - vertices[:, None]).max(axis=2) < 0.99 / 16
    members = [np.flatnonzero(row) for row in near if row.any()]
    assert factor == pytest.approx(plain_factor(problem, elements.patches(0.8, members)), abs=0.02)
    assert factor == pytest.approx(expected, abs=0.002)
    with pytest.raises(lfakit.InputError, match="prolongation: is needed"):
        imported(problem, prolongation=None)


@pytest.mark.parametrize("element", [skfem.ElementTriMini, skfem.ElementTriP2])
def test_stokes_on_triangles(element):
    problem = elements.stokes(element, 48)
    is_p = problem.fields == "p"
    members = [
        np.append(np.flatnonzero(~is_p & (abs(problem.points - x).max(axis=1) < 1.01 / 48)), p)
        for p, x in zip(np.flatnonzero(is_p), problem.points[is_p], strict=True)
    ]
    factor = predicted(imported(problem), "vanka", 0.7)
    assert factor == pytest.approx(
        plain_factor(problem, elements.patches(0.7, members), is_p), abs=0.02
    )


@pytest.mark.parametrize(
    "mesh, element, assemble",
    [
        (MeshQuad, skfem.ElementQuad2, elements.laplace.assemble),
        (MeshTri, skfem.ElementTriP2, elements.laplace.assemble),
        (MeshTri, skfem.ElementTriCR, elements.laplace.assemble),
        (MeshQuad, dg(skfem.ElementQuad1), interior_penalty),
    ],
)
def test_three_levels_in_any_order_of_the_columns(mesh, element, assemble):
    problem = uniform(mesh, element, assemble, cells=32, levels=3)
    factor = predicted(imported(problem), levels=3, grid=16)
    assert factor == pytest.approx(plain_factor(problem, jacobi(0.7)), abs=0.02)
    random = np.random.default_rng(0)
    for with_points in (False, True):
        order = random.permutation(len(problem.coarse_points))
        model = imported(
            problem,
            prolongation=problem.prolongations[0][:, order]
            @ sp.diags(random.choice([-1.0, 1.0], len(order))),
            coarse_coordinates=problem.coarse_points[order] if with_points else None,
        )
        assert "levels" not in guessed(model)
        assert predicted(model, levels=3, grid=16) == pytest.approx(factor, abs=1e-8)


@pytest.mark.parametrize("has_fields", [False, True])
def test_a_prolongation_that_depends_on_h(has_fields):
    problem = uniform(MeshTri, skfem.ElementTriMorley, elements.plate, cells=32, levels=3)
    if has_fields:
        problem.fields = np.where((32 * problem.points % 1 == 0).all(axis=1), "w", "normal")
    assert "may depend on h" in guessed(imported(problem))
    model = imported(problem, prolongation=problem.prolongations)
    assert "levels" not in guessed(model)
    analysis = lfakit.analyze(model=model, omega=0.7, levels=3)
    assert analysis.rho_hat == pytest.approx(plain_factor(problem, jacobi(0.7)), abs=0.02)
    assert not any("singular" in warning for warning in analysis.warnings)


def test_interpolation_is_guessed_aloud_or_named():
    linear = uniform(MeshTri, skfem.ElementTriP1)
    with pytest.warns(UserWarning, match='interpolation="simplex"'):
        guess = imported(linear, prolongation=None)
    with pytest.warns(UserWarning, match="guessed the interpolation"):
        assert predicted(guess, omega=0.8, nu1=3, nu2=3) == pytest.approx(0.072, abs=1e-3)
    named = imported(linear, prolongation=None, interpolation="simplex")
    assert predicted(named, omega=0.8, nu1=3, nu2=3) == pytest.approx(0.156, abs=1e-3)
    checked = lfakit.validate(
        model=guess,
        omega=0.8,
        nu1=3,
        nu2=3,
        matrix=linear.matrix,
        prolongation=linear.prolongations,
    )
    assert "do not agree" in checked.verdict and "guessed the interpolation" in checked.verdict
    for problem in (
        uniform(MeshTri, skfem.ElementTriP2),
        uniform(MeshTri, skfem.ElementTriP3),
        uniform(MeshTri, skfem.ElementTriCR),
        uniform(MeshQuad, dg(skfem.ElementQuad1), interior_penalty),
    ):
        true = predicted(imported(problem))
        assert predicted(imported(problem, prolongation=None)) == pytest.approx(true, abs=2e-3)


@pytest.mark.parametrize("element", [skfem.ElementTriP1, skfem.ElementTriP2])
def test_gauss_seidel_follows_the_numbering(element):
    def rotated(u, v):
        return 0.1 * elements.dot(u.grad, v.grad) + (u.grad[0] - 0.6 * u.grad[1]) * (
            v.grad[0] - 0.6 * v.grad[1]
        )

    problem = uniform(MeshTri, element, elements.form(rotated), cells=64)
    x, y = problem.points.T.round(9)
    for order in (np.arange(len(x)), np.lexsort([-x, y]), np.lexsort([y, -x])):
        own = elements.Problem(
            problem.matrix[order][:, order],
            problem.points[order],
            [problem.prolongations[0][order]],
        )
        model = imported(own)
        assert "sweep" not in guessed(model)
        expected = plain_factor(own, elements.symmetric_gauss_seidel)
        assert predicted(model, "sor", 1, direction="symmetric") == pytest.approx(
            expected, abs=0.02
        )
    order = np.random.default_rng(0).permutation(len(x))
    assert "sweep" in guessed(
        lfakit.import_model(problem.matrix[order][:, order], problem.points[order])
    )


def test_the_mesh_solver_sweeps_as_the_matrix_is_numbered():
    @skfem.BilinearForm
    def transport(u, v, _):
        return elements.dot(u.grad, v.grad) + 20 * (u.grad[0] - 0.5 * u.grad[1]) * v

    problem = uniform(MeshTri, skfem.ElementTriP2, transport.assemble)
    x, y = problem.points.T.round(9)
    for order in (np.arange(len(x)), np.lexsort([y, -x])):
        matrix, prolongation = problem.matrix[order][:, order], problem.prolongations[0][order]
        model = lfakit.import_model(matrix, problem.points[order], prolongation=prolongation)
        on_mesh = lfakit.Multigrid(model=model, relax="sor", n=16, levels=2)
        own = lfakit.Multigrid(matrix=matrix, prolongation=prolongation, relax="sor")
        ours, theirs = (np.lexsort(p.T.round(9)) for p in (on_mesh.points, problem.points[order]))
        b = np.ones(len(x))
        assert (on_mesh @ b)[ours] == pytest.approx((own @ b)[theirs], abs=1e-9)


@pytest.mark.parametrize("shear", [0, 0.37, 1])
@pytest.mark.parametrize("is_l", [False, True])
def test_sheared_and_l_shaped_meshes_to_four_decimals(shear, is_l):
    def mesh(cells):
        whole = elements.box(MeshTri, cells)
        return whole.remove_elements(lambda x: (x[0] > 0.5) & (x[1] > 0.5)) if is_l else whole

    true = predicted(imported(uniform(MeshTri, skfem.ElementTriP2)))
    problem = elements.on_meshes([mesh(24), mesh(12)], skfem.ElementTriP2)
    problem.points = (problem.points @ [[1, 0], [shear, 1]] + [0.3141, -7]).round(4)
    assert predicted(imported(problem)) == pytest.approx(true, abs=1e-6)
    assert predicted(imported(problem, prolongation=None)) == pytest.approx(true, abs=1e-6)


@pytest.mark.parametrize("levels", [4, 5])
def test_edges_of_any_orientation(levels):
    def flipped(problem, signs):
        turn = sp.diags(signs)
        problem.matrix = (turn @ problem.matrix @ turn).tocsr()
        problem.prolongations = [(turn @ problem.prolongations[0]).tocsr()]
        return problem

    def aligned():
        return uniform(MeshTri, skfem.ElementTriN1, curl_curl, cells=2**levels)

    cycle = {"relax": "vanka", "patch": "vertex", "omega": 0.7}
    true = predicted(imported(aligned()), **cycle)
    refined = [MeshTri().refined(levels), MeshTri().refined(levels - 1)]
    x, _ = aligned().points.T
    for problem in (
        elements.on_meshes(refined, skfem.ElementTriN1, curl_curl),
        flipped(aligned(), np.where(np.floor(2**levels * x + 0.25) % 2, -1.0, 1.0)),
        flipped(aligned(), np.random.default_rng(levels).choice([-1.0, 1.0], len(x))),
    ):
        assert predicted(imported(problem), **cycle) == pytest.approx(true, abs=1e-3)


@pytest.mark.parametrize("sigma", [1, 2000])
def test_the_orientation_without_a_prolongation(sigma):
    form = elements.form(
        lambda u, v: elements.curl(u) * elements.curl(v) + sigma * skfem.helpers.dot(u, v)
    )
    refined = [MeshQuad().refined(4), MeshQuad().refined(3)]
    problem = elements.on_meshes(refined, skfem.ElementQuadN1, form)
    problem.fields = np.where(16 * problem.points[:, 0] % 1 == 0, "ey", "ex")
    symbol = lfakit.operator_symbol([0, 0], model=imported(problem, prolongation=None))
    assert np.abs(np.linalg.eigvals(symbol)) == pytest.approx([sigma, sigma])


def test_a_pressure_with_a_diagonal_is_a_constraint():
    own = lfakit.Multigrid(model="stokes-q1q1", n=16)
    system = own.matrix, own.points
    cycle = {"relax": "vanka", "omega": 0.7, "coarse": "galerkin"}
    true = lfakit.analyze(model="stokes-q1q1", **cycle).rho_hat
    with pytest.warns(UserWarning, match="guessed the constraints"):
        guessed = lfakit.import_model(*system, own.fields, interpolation="linear")
    assert predicted(guessed, **cycle) == pytest.approx(true, abs=1e-6)
    with pytest.raises(lfakit.InputError, match="unknown field"):
        lfakit.import_model(*system, own.fields, constraint="pressure")
    given = lfakit.import_model(*system, own.fields, interpolation="linear", constraint=["p"])
    assert predicted(given, **cycle) == pytest.approx(true, abs=1e-6)
    none = lfakit.import_model(*system, own.fields, interpolation="linear", constraint="none")
    assert predicted(none, **cycle) != pytest.approx(true, abs=0.01)

    skew = own.matrix.multiply(np.where(own.fields == "p", -1, 1)[:, None]).tocsr(), own.points
    with pytest.warns(UserWarning, match="guessed the constraints"):
        capital = lfakit.import_model(*skew, np.char.upper(own.fields), interpolation="linear")
    assert predicted(capital, **cycle) == pytest.approx(true, abs=1e-6)
    with pytest.warns(UserWarning, match="as a velocity and a pressure do"):
        lfakit.import_model(*skew, np.char.add(own.fields, "2"), interpolation="linear")


def test_what_cannot_be_imported_is_named():
    singular = elements.form(lambda u, v: elements.curl(u) * elements.curl(v))
    with pytest.raises(lfakit.InputError, match="add a mass term"):
        imported(uniform(MeshTri, skfem.ElementTriN1, singular))
    problem = uniform(MeshTri, skfem.ElementTriP1)
    with pytest.raises(lfakit.InputError, match="a restriction is its transpose"):
        imported(problem, prolongation=problem.prolongations[0].T)
    odd = problem.prolongations[0].tolil()
    odd[:, 24] *= 1.1
    with pytest.raises(lfakit.InputError, match="not periodic: column 24"):
        imported(problem, prolongation=odd)


def test_discontinuous_elements_on_gauss_points():
    problem = uniform(MeshLine, dg(skfem.ElementLineP1), interior_penalty, cells=32)
    gauss = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    basis = skfem.Basis(elements.box(MeshLine, 32), skfem.ElementDG(skfem.ElementLineP1()))
    nodal = sp.kron(sp.eye(32), np.linalg.inv([1 - gauss, gauss]).T).tocsr()
    points = (np.arange(32)[:, None] + gauss).ravel() / 32
    model = lfakit.import_model(nodal.T @ interior_penalty(basis) @ nodal, points)
    cells = {"relax": "vanka", "patch": "cell"}
    assert predicted(model, **cells) == pytest.approx(
        predicted(imported(problem), **cells), abs=1e-6
    )
