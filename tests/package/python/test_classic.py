"""Complex matrices, ILU and multiplicative patches, against dense NumPy."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import lfakit

SIDE = 15


def five_point(centre, east=-1.0):
    line = sp.diags([-1, 0, east], [-1, 0, 1], (SIDE, SIDE), dtype=np.result_type(east, 1.0))
    column = sp.diags([-1.0, centre, -1.0], [-1, 0, 1], (SIDE, SIDE))
    return sp.csr_matrix(sp.kron(sp.eye(SIDE), line) + sp.kron(column, sp.eye(SIDE)))


def bilinear():
    line = sp.diags([0.5, 1, 0.5], [-1, 0, 1], (SIDE, SIDE)).tocsr()[:, 1::2]
    return sp.csr_matrix(sp.kron(line, line))


def incomplete(matrix, fill):
    """L U, with levels of fill as in Saad (2003), algorithm 10.5."""
    factors, levels = matrix.copy(), np.where(matrix != 0, 0, 99)
    for i in range(len(matrix)):
        for k in range(i):
            if levels[i, k] <= fill:
                factors[i, k] /= factors[k, k]
                factors[i, k + 1 :] -= factors[i, k] * factors[k, k + 1 :]
                through = levels[i, k] + levels[k, k + 1 :] + 1
                levels[i, k + 1 :] = np.minimum(levels[i, k + 1 :], through)
        factors[i, levels[i] > fill] = 0
    return (np.tril(factors, -1) + np.eye(len(matrix))) @ np.triu(factors)


def two_grid(matrix, prolongation, sweep, b):
    x = sweep(b)
    coarse = prolongation.conj().T @ matrix @ prolongation
    x = x + prolongation @ np.linalg.solve(coarse, prolongation.conj().T @ (b - matrix @ x))
    return x + sweep(b - matrix @ x)


@pytest.mark.parametrize("centre, east", [(4.0, -1.0), (3.9 + 0.7j, -1 + 0.2j)])
@pytest.mark.parametrize(
    "flags, splitting",
    [
        ({"relax": "jacobi"}, lambda a: np.diag(np.diag(a))),
        ({"relax": "gauss-seidel"}, np.tril),
        ({"relax": "ilu"}, lambda a: incomplete(a, 0)),
        ({"relax": "ilu", "fill": 2}, lambda a: incomplete(a, 2)),
    ],
)
def test_a_cycle_on_matrices_and_on_their_import(centre, east, flags, splitting):
    matrix, prolongation = five_point(centre, east), bilinear()
    b = np.random.default_rng(0).standard_normal(SIDE**2) * centre
    solver = splitting(matrix.toarray())
    expected = two_grid(
        matrix.toarray(), prolongation.toarray(), lambda r: np.linalg.solve(solver, r), b
    )
    on_matrices = lfakit.Multigrid(matrix=matrix, prolongation=prolongation, **flags)
    assert on_matrices @ b == pytest.approx(expected, abs=1e-10)
    model = lfakit.import_model(matrix, shape=(SIDE, SIDE), prolongation=prolongation, wall="zero")
    on_mesh = lfakit.Multigrid(model=model, n=SIDE + 1, levels=2, **flags)
    assert abs(on_mesh.matrix - matrix).max() < 1e-14
    assert on_mesh @ b == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "hermitian"])
def test_complex_files_are_solved(symmetry, tmp_path):
    matrix = five_point(4.5, -1 + 0.2j)
    matrix = {
        "general": matrix,
        "symmetric": matrix + matrix.T,
        "hermitian": matrix + matrix.T.conj(),
    }[symmetry]
    b = np.exp(1j * np.arange(SIDE**2))
    scipy.io.mmwrite(tmp_path / "K.mtx", matrix, symmetry=symmetry)
    scipy.io.mmwrite(tmp_path / "P.mtx", bilinear())
    scipy.io.mmwrite(tmp_path / "b.mtx", b[:, np.newaxis])
    files = {"matrix": tmp_path / "K.mtx", "prolongation": tmp_path / "P.mtx"}
    result = lfakit.solve(**files, relax="sor", rhs=tmp_path / "b.mtx", output=tmp_path / "x.mtx")
    assert matrix @ result.x == pytest.approx(b, abs=1e-6)
    assert scipy.io.mmread(tmp_path / "x.mtx").ravel() == pytest.approx(result.x)
    assert lfakit.solve(**files, relax="sor", rhs=b).x == pytest.approx(result.x)


def test_saddle_points_between_walls():
    on_mesh = lfakit.Multigrid(model="oseen", n=8, levels=2)
    matrix, fields, points = on_mesh.matrix, on_mesh.fields, on_mesh.points
    dense, is_pressure = matrix.toarray(), fields == "p"
    b = np.random.default_rng(0).standard_normal(len(fields))

    def sweep_alone(**step):
        method = lfakit.Method(pre=[lfakit.Step(**step)], level={0: {"visits": 0}})
        yield lfakit.Multigrid(model="oseen", n=8, method=method) @ b
        unused = sp.eye(len(b)).tocsr()[:, :1]
        yield lfakit.Multigrid(matrix=matrix, prolongation=unused, fields=fields, method=method) @ b

    x = np.zeros_like(b)
    for centre in points[is_pressure]:
        patch = np.flatnonzero(np.abs(points - centre).sum(axis=1) < 0.6 / 8)
        x[patch] += 0.8 * np.linalg.solve(dense[np.ix_(patch, patch)], (b - dense @ x)[patch])
    for own in sweep_alone(relax="multiplicative-vanka", omega=0.8):
        assert own == pytest.approx(x, abs=1e-10)

    a, g = dense[~is_pressure][:, ~is_pressure], dense[~is_pressure][:, is_pressure]
    m = np.linalg.inv(np.tril(a))
    dp = 0.7 * (g.T @ m @ b[~is_pressure] - 1.2 * b[is_pressure]) / (g.T**2 @ (1 / np.diag(a)))
    x[is_pressure], x[~is_pressure] = dp, m @ (b[~is_pressure] - g @ dp) / 1.2
    for own in sweep_alone(relax="bs", velocity="gauss-seidel", alpha=1.2, beta=0.7):
        assert own == pytest.approx(x, abs=1e-10)


def test_a_penalty_in_a_complex_matrix_hides_no_other_row():
    matrix, b = five_point(4 + 0.1j).tolil(), np.ones(SIDE**2, dtype=complex)
    matrix[0, 0], b[0] = 1e20, 1e20 * (2 - 1j)
    x = lfakit.Multigrid(matrix=matrix.tocsr(), prolongation=bilinear(), relax="sor").solve(b)
    assert x[0] == pytest.approx(2 - 1j) and (matrix @ x)[1:] == pytest.approx(b[1:], abs=1e-6)
