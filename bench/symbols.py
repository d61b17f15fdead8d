"""A three-level Poisson V-cycle on 128 x 128 frequencies: from Symbols, and in a NumPy loop."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import lfakit

OMEGA, COUNT = 0.8, 128
MIDDLE = np.array([(x, y) for y in range(2) for x in range(2)])
FINE = np.array([(x, y) for y in range(4) for x in range(4)])
FINE_TO_MIDDLE = (MIDDLE[:, np.newaxis] == FINE % 2).all(axis=2)


def plain_radius(theta: NDArray[np.float64]) -> float:
    """What a user would write, with real matrices and no loop over the harmonics."""
    cycle = np.zeros((1, 1))
    coarse = np.array([(4 - 2 * np.cos(4 * theta).sum()) / 16])
    for harmonics, h, aliases in [(MIDDLE, 2, np.ones((1, 4))), (FINE, 1, FINE_TO_MIDDLE)]:
        cosines = np.cos(h * (theta + harmonics * np.pi / 2))
        operator = (4 - 2 * cosines.sum(axis=1)) / h**2
        smoother = 1 - OMEGA * h**2 / 4 * operator
        restriction = aliases * (1 + cosines).prod(axis=1) / 4
        solve = (np.eye(len(coarse)) - cycle) / coarse
        correction = np.eye(len(operator)) - restriction.T @ solve @ (restriction * operator)
        cycle, coarse = smoother[:, np.newaxis] * correction * smoother, operator
    return float(np.abs(np.linalg.eigvals(cycle)).max())


def from_symbols(threads: int | None) -> NDArray[np.float64]:
    symbols = lfakit.Symbols(model="poisson", levels=3, threads=threads)
    A0, A1 = symbols.operator(0), symbols.operator(1)
    S0, S1 = (symbols.step("jacobi", OMEGA, level=level) for level in (0, 1))
    solve = (1 - S1 @ symbols.coarse_correction(1) @ S1) @ A1.inv()
    cycle = S0 @ (1 - symbols.prolongation(0) @ solve @ symbols.restriction(0) @ A0) @ S0
    return cycle.spectral_radius(symbols.frequencies(COUNT)).ravel()


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The least time of three, which is the least disturbed, and the result."""
    runs = [(time.perf_counter(), work(), time.perf_counter()) for _ in range(3)]
    return min(end - start for start, _, end in runs), runs[0][1]


if __name__ == "__main__":
    thetas = lfakit.Symbols(model="poisson", levels=3).frequencies(COUNT).reshape(-1, 2)
    loop, plain = timed(lambda: [plain_radius(theta) for theta in thetas])
    analyzed = lfakit.analyze(model="poisson", levels=3, omega=OMEGA, grid=4 * COUNT).rho_hat
    print(f"NumPy loop: {loop:.2f} s")
    for label, work in [
        ("all cores", lambda: from_symbols(None)),
        ("one thread", lambda: from_symbols(1)),
    ]:
        seconds, radii = timed(work)
        print(
            f"Symbols, {label}: {seconds:.3f} s, {loop / seconds:.1f} times faster; "
            f"gap to the loop {np.abs(radii - plain).max():.0e}, "
            f"to analyze {abs(radii.max() - analyzed):.0e}"
        )
