"""P2/P1 Stokes on triangles, assembled by scikit-fem: import it, optimize Vanka, and validate."""

from typing import Any

import numpy as np
import scipy.sparse
import skfem
from skfem.helpers import dot, grad

import lfakit


def stokes_system(velocity: Any, pressure: Any) -> tuple[Any, Any, list[str]]:
    """The matrix, with the coordinates and the field of each unknown. No boundary is needed."""
    laplacian = skfem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v))).assemble(velocity)
    bx, by = (
        skfem.BilinearForm(lambda u, q, _, k=axis: -grad(u)[k] * q).assemble(velocity, pressure)
        for axis in (0, 1)
    )
    blocks = [[laplacian, None, bx.T], [None, laplacian, by.T], [bx, by, None]]
    points = np.hstack([velocity.doflocs, velocity.doflocs, pressure.doflocs]).T
    fields = ["ux"] * velocity.N + ["uy"] * velocity.N + ["p"] * pressure.N
    return scipy.sparse.bmat(blocks), points, fields


def triangle_bases(cells: int) -> tuple[Any, Any]:
    ticks = np.linspace(0, 1, cells + 1)
    velocity = skfem.Basis(skfem.MeshTri.init_tensor(ticks, ticks), skfem.ElementTriP2())
    return velocity, velocity.with_element(skfem.ElementTriP1())


def triangle_model() -> lfakit.Model:
    fine, coarse = triangle_bases(16), triangle_bases(8)
    # Finite-element interpolation: the coarse functions, evaluated at the fine nodes.
    velocity, pressure = (c.probes(f.doflocs) for c, f in zip(coarse, fine, strict=True))
    prolongation = scipy.sparse.block_diag([velocity, velocity, pressure])
    return lfakit.import_model(*stokes_system(*fine), prolongation=prolongation, name="p2p1")


if __name__ == "__main__":
    best = lfakit.optimize(model=triangle_model(), relax="vanka", nu1=2, nu2=2)
    print(best, lfakit.validate(from_=best, n=32, runs=10), sep="\n\n")
