import _thread
import threading

import numpy as np
import pytest
from scipy.sparse.linalg import gmres

import lfakit


def test_keywords_are_flags():
    assert lfakit.analyze(relax="vanka", gamma=2).rho_hat == pytest.approx(0.122, abs=5e-4)
    result = lfakit.analyze(
        model="poisson",
        const={"eps": np.float64(0.5)},
        relax="block-jacobi",
        block=np.array([2, 1]),
        omega=0.8,
        grid=None,
    )
    assert result.model["constants"] == {"eps": 0.5}
    assert result.cycle["block"] == [2, 1]


def test_results_feed_each_other():
    best = lfakit.optimize(model="poisson", bounds={"omega": (0.1, 0.7)}, no_check=True)
    assert best.parameters == {"omega0": 0.7}
    assert lfakit.analyze(from_=best).rho_hat == best.rho_hat
    assert lfakit.validate(from_=best, n=32, runs=2).rho == pytest.approx(best.rho_hat, abs=0.04)
    assert lfakit.tune(from_=best, n=16, runs=2).rho_asymptotic < 0.37
    assert len(lfakit.sweep(from_=best, vary={"omega": (0.5, 1, 6)}).points) == 6


def test_errors_and_warnings():
    with pytest.raises(lfakit.InputError, match="did you mean 'gamma'"):
        lfakit.analyze(gama=2)
    with pytest.raises(ValueError, match="finite"):
        lfakit.analyze(tau=float("nan"))
    with pytest.raises(lfakit.ComputationError, match="did not converge"):
        lfakit.solve(n=8, max_iterations=1)
    with pytest.raises(lfakit.InputError, match="does not apply"):
        lfakit.Multigrid(grid=8)
    with pytest.warns(UserWarning, match="no effect"):
        lfakit.analyze(relax="vanka", alpha=2)


def test_a_notebook_gets_the_table_and_the_plot():
    text = "dimension = 1\n[[fields]]\nname = 'u'\n[[stencils]]\nrow = 'u'\ncolumn = 'u'\n"
    model = lfakit.Model(text + "values = [-1, 2, -1]", name="<script>")
    page = lfakit.analyze(model=model, omega=2 / 3)._repr_html_()
    assert "0.111" in page and "<svg" in page and "<script>" not in page


def test_symbols_are_arrays():
    assert lfakit.operator_symbol([np.pi, 0], model="poisson", n=1) == pytest.approx(4)
    answer = lfakit.analyze(relax="bs")
    symbol = lfakit.cycle_symbol(answer.theta, relax="bs")
    assert symbol.shape == (36, 36)
    assert max(abs(np.linalg.eigvals(symbol))) == pytest.approx(answer.rho_hat, abs=1e-8)


def test_the_cycle_preconditions_scipy():
    cycle = lfakit.Multigrid(problem="step", n=16, cycle="W")
    assert abs(cycle.matrix - cycle.matrix.T).max() < 1e-14
    assert set(cycle.fields) == {"ux", "uy", "p"} and cycle.points.shape == (cycle.shape[0], 2)
    exact = np.sin(np.arange(cycle.shape[0]))
    x, status = gmres(cycle.matrix, cycle.matrix @ exact, M=cycle, rtol=1e-11, maxiter=2)
    assert status == 0 and x == pytest.approx(exact, abs=1e-7)


def test_the_flow_comes_as_arrays():
    flow = lfakit.solve(n=8)
    assert flow.unknowns == 2 * len(flow.points) + 65
    assert flow.velocity[:, 0].max() == pytest.approx(0.25, abs=1e-3)
    assert flow.cells.shape == (192, 4)


def test_other_threads_run_and_ctrl_c_stops():
    # The timer needs the GIL, and without the stop this sweep would take days.
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        lfakit.sweep(levels=4, vary={"tau": (0.5, 1, 1000), "omega": (0.5, 1, 1000)})
