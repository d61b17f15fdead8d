"""Problems from scikit-fem, their true prolongations, and a plain multigrid cycle in SciPy."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as spla
import skfem
from skfem.helpers import curl, ddot, div, dot, grad, inner, jump
from skfem.models import laplace


@dataclass
class Problem:
    matrix: sp.csr_matrix
    points: np.ndarray
    prolongations: list
    fields: np.ndarray | None = None
    coarse_points: np.ndarray | None = None


def box(kind, cells):
    x = np.linspace(0, 1, cells + 1)
    if kind is skfem.MeshLine:
        return kind(x)
    return kind.init_tensor(*[x] * (3 if kind is skfem.MeshTet else 2))


def without_noise(matrix):
    matrix = sp.csr_matrix(matrix)
    matrix.data[abs(matrix.data) < 1e-10] = 0
    matrix.eliminate_zeros()
    return matrix


def prolongation(coarse, fine):
    """On each fine element the projection of a coarse function, and their mean where they meet."""
    mesh = fine.mesh
    parents = coarse.mesh.element_finder()(*mesh.p[:, mesh.t].mean(axis=1))
    places = coarse.mapping.invF(np.array(fine.global_coordinates()), tind=parents)
    own = [np.array(each[0]) for each in fine.basis]
    others = [
        np.array(coarse.elem.gbasis(coarse.mapping, places, k, tind=parents)[0])
        for k in range(coarse.Nbfun)
    ]

    def products(columns):
        return np.array([[(inner(a, b) * fine.dx).sum(-1) for b in columns] for a in own]).T

    weights = np.linalg.solve(products(own), products(others).swapaxes(1, 2))
    rows, columns = np.broadcast_arrays(
        fine.element_dofs.T[:, :, None], coarse.element_dofs.T[parents, None, :]
    )
    summed = sp.csr_matrix((weights.ravel(), (rows.ravel(), columns.ravel())), (fine.N, coarse.N))
    return without_noise(sp.diags(1 / np.bincount(fine.element_dofs.ravel())) @ summed)


def interior_penalty(basis):
    @skfem.BilinearForm
    def faces(u, v, w):
        ju, jv = jump(w, u, v)
        return 12 * cells * ju * jv - (dot(grad(u), w.n) * jv + dot(grad(v), w.n) * ju) / 2

    @skfem.BilinearForm
    def walls(u, v, w):
        return 24 * cells * u * v - dot(grad(u), w.n) * v - dot(grad(v), w.n) * u

    cells = len(np.unique(basis.mesh.p[0])) - 1
    sides = [skfem.InteriorFacetBasis(basis.mesh, basis.elem, side=side) for side in (0, 1)]
    return (
        laplace.assemble(basis)
        + skfem.asm(faces, sides, sides)
        + walls.assemble(skfem.FacetBasis(basis.mesh, basis.elem))
    )


def form(integrand):
    return skfem.BilinearForm(lambda u, v, _: integrand(u, v)).assemble


div_div = form(lambda u, v: div(u) * div(v) + dot(u, v))
curl_curl = form(lambda u, v: inner(curl(u), curl(v)) + dot(u, v))
plate = form(lambda u, v: ddot(u.hess, v.hess))


def free(basis):
    return basis.complement_dofs(basis.get_dofs())


def points_of(basis):
    """A bubble has no point of its own, so it gets its element's centre."""
    points = basis.doflocs.T.copy()
    bubbles = np.flatnonzero(np.isnan(points[:, 0]))
    if len(bubbles):
        points[basis.interior_dofs[0]] = basis.mesh.p[:, basis.mesh.t].mean(axis=1).T
    return points


def on_meshes(meshes, element, assemble=laplace.assemble):
    """With Dirichlet walls; the meshes are finest first."""
    bases = [skfem.Basis(mesh, element()) for mesh in meshes]
    kept = [free(basis) for basis in bases]
    return Problem(
        assemble(bases[0]).tocsr()[kept[0]][:, kept[0]],
        points_of(bases[0])[kept[0]],
        [
            prolongation(bases[k + 1], bases[k])[kept[k]][:, kept[k + 1]]
            for k in range(len(kept) - 1)
        ],
        coarse_points=points_of(bases[1])[kept[1]],
    )


def uniform(kind, element, assemble=laplace.assemble, cells=16, levels=2):
    return on_meshes([box(kind, cells >> k) for k in range(levels)], element, assemble)


def stokes(element, cells=16):
    meshes = [box(skfem.MeshTri, cells), box(skfem.MeshTri, cells // 2)]
    u = on_meshes(meshes, element)
    velocity = skfem.Basis(meshes[0], element())
    fine, coarse = (
        skfem.Basis(m, skfem.ElementTriP1(), quadrature=velocity.quadrature) for m in meshes
    )
    bx, by = (
        form(lambda u, q, axis=axis: -grad(u)[axis] * q)(velocity, fine)[:, free(velocity)]
        for axis in (0, 1)
    )
    return Problem(
        sp.bmat([[u.matrix, None, bx.T], [None, u.matrix, by.T], [bx, by, None]]).tocsr(),
        np.vstack([u.points, u.points, fine.doflocs.T]),
        [sp.block_diag([*u.prolongations * 2, prolongation(coarse, fine)]).tocsr()],
        np.repeat(["u", "v", "p"], [len(u.points), len(u.points), fine.N]),
    )


def distorted_l(refinements=4, element=skfem.ElementTriP1):
    meshes = [skfem.MeshTri.init_lshaped().refined(refinements - k) for k in range(3)]
    problem = on_meshes(meshes, element)
    x, y = meshes[0].p
    bent = skfem.MeshTri(np.array([x + 0.12 * np.sin(3 * y), y + 0.1 * np.sin(4 * x)]), meshes[0].t)
    basis = skfem.Basis(bent, element())
    problem.matrix = laplace.assemble(basis)[free(basis)][:, free(basis)]
    return problem


def jacobi(omega):
    return lambda matrix: sp.diags(omega / matrix.diagonal()).dot


def sor(omega):
    def relaxation(matrix):
        lower = sp.tril(matrix, -1) + sp.diags(matrix.diagonal() / omega)
        return spla.splu(lower.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0).solve

    return relaxation


def symmetric_gauss_seidel(matrix):
    forward = spla.splu(sp.tril(matrix).tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0)
    return lambda r: forward.solve(matrix.diagonal() * forward.solve(r), "T")


def patches(omega, members):
    """Additive, and weighted by one over the number of patches that hold an unknown."""

    def relaxation(matrix):
        gather = sp.eye(matrix.shape[0], format="csr")[np.concatenate(members)]
        inverses = sp.block_diag([np.linalg.inv(matrix[p][:, p].toarray()) for p in members])
        return (sp.diags(omega / np.bincount(gather.indices)) @ gather.T @ inverses @ gather).dot

    return relaxation


def cycle(matrix, prolongations, relaxation):
    """b -> x, by one V-cycle from zero."""
    if not prolongations:
        tiny = sp.diags(np.where(matrix.diagonal() == 0, -1e-11, 0))  # for the constant pressure
        return spla.splu((matrix + tiny).tocsc()).solve
    p = prolongations[0]
    relax, below = (
        relaxation(matrix),
        cycle(p.T @ matrix @ p, prolongations[1:], relaxation),
    )

    def apply(b):
        x = np.zeros_like(b)
        for step in (relax, lambda r: p @ below(p.T @ r), relax):
            x += step(b - matrix @ x)
        return x

    return apply


def radius(matrix, apply, null=None):
    """By the power method; `null` marks the unknowns whose constant is a null vector."""
    x = np.random.default_rng(1).standard_normal(matrix.shape[0])
    r = matrix @ x
    logs = []
    for _ in range(150):
        x -= apply(r)
        if null is not None:
            x[null] -= x[null].mean()
        r = matrix @ x
        logs.append(np.log(np.linalg.norm(r)))
        x, r = x / np.linalg.norm(r), r / np.linalg.norm(r)
    return np.exp(np.mean(logs[100:]))


def plain_factor(problem, relaxation, null=None):
    return radius(problem.matrix, cycle(problem.matrix, problem.prolongations, relaxation), null)
