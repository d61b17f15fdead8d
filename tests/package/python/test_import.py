import os
import subprocess

import numpy as np
import pytest
import scipy.io
import scipy.sparse
import skfem
from skfem.models import laplace

import lfakit
from import_triangles import stokes_system, triangle_bases, triangle_model


def quadrilaterals(x, y=None):
    velocity = skfem.Basis(
        skfem.MeshQuad.init_tensor(x, x if y is None else y), skfem.ElementQuad2()
    )
    return velocity, velocity.with_element(skfem.ElementQuad1())


def factor(model, relax="vanka", **flags):
    return lfakit.analyze(model=model, relax=relax, omega=0.75, grid=16, **flags).rho_hat


@pytest.mark.parametrize("relax", ["vanka", "bs"])
def test_q2q1_from_scikit_fem_is_the_gallery_model(relax):
    model = lfakit.import_model(*stokes_system(*quadrilaterals(np.linspace(0, 1, 9))))
    assert factor(model, relax) == pytest.approx(factor("stokes-q2q1", relax), abs=1e-8)
    ours, gallery = (
        lfakit.validate(model=each, relax=relax, omega=0.75, n=8, runs=1).rho_asymptotic
        for each in (model, "stokes-q2q1")
    )
    assert ours == pytest.approx(gallery, abs=1e-6)


def test_order_origin_walls_and_stretching_do_not_matter():
    matrix, points, fields = stokes_system(
        *quadrilaterals(np.linspace(0.13, 1.13, 11), np.linspace(-3, -1.2, 10))
    )
    fields = np.array(fields)
    on_wall = ((points == points.min(axis=0)) | (points == points.max(axis=0))).any(axis=1)
    kept = np.random.default_rng(0).permutation(np.flatnonzero(~on_wall | (fields == "p")))
    model = lfakit.import_model(matrix.tocsr()[kept][:, kept], points[kept], fields[kept])
    assert factor(model) == pytest.approx(factor("stokes-q2q1", stretch=(1, 2)), abs=1e-8)


@pytest.mark.parametrize("scale", [1e10, 1e-10, 1e21])
def test_a_viscosity_does_not_make_the_gradient_noise(scale):
    matrix, points, fields = stokes_system(*triangle_bases(10))
    is_velocity = np.array(fields) != "p"
    equations = scipy.sparse.diags(np.where(is_velocity, scale, 1))
    unknowns = scipy.sparse.diags(np.where(is_velocity, 1, 1 / scale))
    plain, viscous = (
        lfakit.import_model(each, points, fields)
        for each in (matrix, equations @ matrix @ unknowns)
    )
    assert viscous.text.count("offset") == plain.text.count("offset")
    assert factor(viscous) == pytest.approx(factor(plain), abs=1e-8)


def test_an_imported_prolongation():
    fine, coarse = quadrilaterals(np.linspace(0, 1, 17)), quadrilaterals(np.linspace(0, 1, 9))
    velocity, pressure = (c.probes(f.doflocs) for c, f in zip(coarse, fine, strict=True))
    prolongation = scipy.sparse.block_diag([velocity, velocity, pressure])
    model = lfakit.import_model(*stokes_system(*fine), prolongation=prolongation)
    assert "[[prolongation]]" in model.text
    assert factor(model) == pytest.approx(factor("stokes-q2q1"), abs=1e-8)


@pytest.mark.parametrize(
    "flags",
    [
        {"model": "stokes-mac"},
        {"model": "stokes-iso"},
        {"model": "poisson", "dim": 3},
        {"model": "poisson-fe", "dim": 1, "degree": 4},
        {"model": "convection-diffusion", "const": {"eps": 0.1, "by": -1}},
    ],
)
@pytest.mark.parametrize("problem", ["dirichlet", "periodic"])
def test_our_own_matrices_come_back(flags, problem):
    cycle = lfakit.Multigrid(**flags, problem=problem, n=12)
    model = lfakit.import_model(cycle.matrix, cycle.points, cycle.fields)
    theta = [0.3, 1.1, -0.7][: cycle.points.shape[1]]
    assert np.sort_complex(
        np.linalg.eigvals(lfakit.operator_symbol(theta, model=model)).round(6)
    ) == pytest.approx(
        np.sort_complex(np.linalg.eigvals(lfakit.operator_symbol(theta, **flags, n=12)).round(6))
    )


def test_a_plane_mesh_may_have_three_coordinates():
    basis = quadrilaterals(np.linspace(0, 1, 9))[1]
    model = lfakit.import_model(laplace.assemble(basis), np.pad(basis.doflocs.T, [(0, 0), (0, 1)]))
    assert factor(model) == pytest.approx(factor("poisson-fe", degree=1), abs=1e-8)


def test_triangles_converge_as_predicted():
    best = lfakit.optimize(model=triangle_model(), relax="vanka", nu1=2, nu2=2, no_check=True)
    checked = lfakit.validate(from_=best, problem="periodic", n=16, runs=1)
    assert best.rho_hat < 0.6
    assert checked.rho_asymptotic == pytest.approx(checked.rho_hat_mesh, abs=1e-6)


def test_an_interior_that_is_not_periodic_is_located():
    basis = quadrilaterals(np.linspace(0, 1, 17))[1]
    points = basis.doflocs.T
    for place in ([0.25, 0.625], [0.5, 0.5]):
        matrix = laplace.assemble(basis).tolil()
        odd = np.flatnonzero((points == place).all(axis=1))[0]
        matrix[odd, odd] *= 1.001
        with pytest.raises(
            lfakit.InputError, match=rf"not periodic.*'u' at \({place[0]}, {place[1]}\)"
        ):
            lfakit.import_model(matrix, points)
    graded = quadrilaterals(np.linspace(0, 1, 17) ** 2, np.linspace(0, 1, 17))[1]
    with pytest.raises(lfakit.InputError, match="along x"):
        lfakit.import_model(laplace.assemble(graded), graded.doflocs.T)
    with pytest.raises(lfakit.InputError, match="a field of its own"):
        lfakit.import_model(*stokes_system(*quadrilaterals(np.linspace(0, 1, 9)))[:2])


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_matrix_market_files_on_the_command_line(symmetry, tmp_path):
    matrix, points, fields = stokes_system(*quadrilaterals(np.linspace(0, 1, 9)))
    scipy.io.mmwrite(tmp_path / "K.mtx", matrix, symmetry=symmetry)
    if symmetry == "general":
        scipy.io.mmwrite(tmp_path / "points", points)
        (tmp_path / "points.mtx").rename(tmp_path / "points")
    else:
        np.savetxt(tmp_path / "points", points[:, ::-1], delimiter=",", header="y,x", comments="")
    (tmp_path / "fields").write_text("\r\n".join(fields), encoding="utf-16")
    command = "import --matrix K.mtx --coordinates points --fields fields --output q2q1.toml"

    def run():
        words = [os.environ["LFAKIT_PROGRAM"], *command.split()]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)

    assert run().returncode == 0
    assert factor(tmp_path / "q2q1.toml") == pytest.approx(factor("stokes-q2q1"), abs=1e-8)
    lines = (tmp_path / "K.mtx").read_text().splitlines()
    (tmp_path / "K.mtx").write_text("\n".join(lines[:100]))
    cut_short = run()
    assert cut_short.returncode == 2 and "K.mtx:100: the file ends" in cut_short.stderr
