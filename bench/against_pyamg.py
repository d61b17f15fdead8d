"""The same hierarchy and smoother in lfakit and in PyAMG, on a million unknowns."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pyamg
from pyamg.relaxation.smoothing import change_smoothers

import lfakit
from lfakit import Method, Step

METHODS = {
    "Jacobi 0.8": Method([Step("jacobi", 0.8)], [Step("jacobi", 0.8)]),
    "Gauss-Seidel, there and back": Method([Step("sor")], [Step("sor", direction="backward")]),
}


def seconds(work: Callable[[], object]) -> float:
    """The least of three, which is the least disturbed."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def compare_solves() -> None:
    matrix = pyamg.gallery.poisson((1000, 1000), format="csr")
    b = np.random.default_rng(0).random(matrix.shape[0])
    theirs = pyamg.ruge_stuben_solver(matrix)
    prolongations = [level.P for level in theirs.levels[:-1]]
    print("| Smoother | Solver | Iterations | PyAMG's | Seconds | PyAMG's | Times faster |")
    for name, method in METHODS.items():
        change_smoothers(theirs, **lfakit.analyze(model="poisson", method=method).to_pyamg())
        ours = lfakit.Multigrid(matrix=matrix, prolongation=prolongations, method=method)
        for solver, accel in [("stationary", None), ("cg", "cg")]:
            norms: list[float] = []
            own = seconds(partial(ours.solve, b, solver=solver, rtol=1e-8))
            other = seconds(partial(theirs.solve, b, tol=1e-8, accel=accel, residuals=norms))
            print(
                f"| {name} | {solver} | {len(ours.residuals) - 1} | {len(norms) - 1} "
                f"| {own:.2f} | {other:.2f} | {other / own:.1f} |"
            )


def time_imports() -> None:
    for side in (250, 500, 1000):
        matrix = pyamg.gallery.poisson((side, side), format="csr")
        work = partial(
            lfakit.import_model, matrix, shape=(side, side), interpolation="linear", wall="zero"
        )
        each = seconds(work) / side**2
        print(f"import of {side**2:,} unknowns: {1e6 * each:.1f} microseconds for each")


if __name__ == "__main__":
    compare_solves()
    time_imports()
