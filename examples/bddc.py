"""BDDC from symbols alone, after Brown, He and MacLachlan, and Thompson. See docs/symbols.md."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

import lfakit

Array = NDArray[np.float64]


def bddc(symbols: lfakit.Symbols, nodes: Array, local: Array, *, dirichlet: bool) -> lfakit.Symbol:
    """The preconditioner for square subdomains, with these nodes and this Neumann matrix."""
    side = round(nodes.max())
    each = partial(symbols.patch_matrix, every=side)
    sides_touched = np.isin(nodes, [0, side]).sum(axis=1)
    inner, corner = sides_touched == 0, sides_touched == 2
    eye = np.eye(len(nodes))

    copy = symbols.patch(nodes, every=side)
    share = each(np.diag(0.5**sides_touched)) @ copy
    if dirichlet:  # the jumps between copies are extended harmonically into each subdomain
        extend = -eye[:, inner] @ np.linalg.solve(local[inner][:, inner], local[inner] * ~inner)
        jumps = 1 - copy @ share.H
        share = share - (each(extend) @ jumps).H @ copy

    # The subdomains are joined at their corners only: each keeps its other nodes, and one corner.
    kept = np.eye(len(nodes) - 3)
    one_corner = symbols.patch([[0, 0]], every=side).H @ each(kept[-1:])
    join = each(eye[:, ~corner] @ kept[:-1]) + each(np.diag(corner)) @ copy @ one_corner
    return share.H @ join @ (join.H @ each(local) @ join).inv() @ join.H @ share


def subdomain(points: Array, stiffness: Array, mass: Array) -> tuple[Array, Array]:
    """The nodes and the Laplacian of a square, from those of its side."""
    nodes = np.array([(x, y) for y in points for x in points])
    return nodes, np.kron(mass, stiffness) + np.kron(stiffness, mass)


def assembled(element: list[list[float]], count: int) -> Array:
    return sum((np.pad(element, (k, count - 1 - k)) for k in range(count)), np.zeros(1))


# Bilinear elements, 4 x 4 to a subdomain: the condition number of the lumped variant.
symbols = lfakit.Symbols(model="poisson-fe", degree=1, period=4)
side = assembled([[1, -1], [-1, 1]], 4), assembled([[2, 1], [1, 2]], 4) / 6
MA = bddc(symbols, *subdomain(np.arange(5.0), *side), dirichlet=False) @ symbols.operator()
print(f"{lfakit.supremum(MA).value * lfakit.supremum(MA.inv()).value:.3f}")

# Biquadratic elements, each a subdomain: the Dirichlet variant as the smoother above degree 1.
symbols = lfakit.Symbols(model="poisson-fe", degree=2, coarse_degree=1)
stiffness = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3
mass = np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30
M = bddc(symbols, *subdomain(np.arange(3) / 2, stiffness, mass), dirichlet=True)
S = 1 - 0.66 * M @ symbols.operator()
print(f"{lfakit.supremum(S @ symbols.coarse_correction() @ S).value:.3f}")
