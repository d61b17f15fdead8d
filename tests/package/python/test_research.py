"""What a study needs: signatures, values in and tables out, and other processes."""

import inspect
import multiprocessing
import pickle
import re
import subprocess
import sys
from functools import partial

import numpy as np
import pandas
import pytest
from pytest import approx

import lfakit
from lfakit._words import in_python_words

DAMPED = {"model": "poisson", "omega": 0.8}


@pytest.mark.parametrize("command", ["analyze", "optimize", "validate", "tune", "solve", "sweep"])
def test_the_signature_has_the_flags_of_the_command(command):
    text = subprocess.check_output([sys.executable, "-m", "lfakit", command, "--help"], text=True)
    flags = set(re.findall(r"^  --([a-z0-9-]+)", text, re.M)) - {"json", "help"}
    function = getattr(lfakit, command)
    keywords = set(inspect.signature(function).parameters)
    keywords = {name for name in keywords if not re.fullmatch(r"(omega|alpha|beta|sigma)\d", name)}
    assert {name.rstrip("_").replace("_", "-") for name in keywords} == flags
    assert [name for name in keywords if name not in function.__doc__] == []


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("max-iterations: too few", "max_iterations: too few"),
        ("--n has no effect when --tau is 0", "`n` has no effect when `tau` is 0"),
        ("or use --cycle W.", 'or use cycle="W".'),
        ("--nu1, --nu2 and --cycle", "`nu1`, `nu2` and `cycle`"),
        ("only with --walls", "only with walls=True"),
        ("cannot read 'a --n' or --no-flag", "cannot read 'a --n' or --no-flag"),
        (
            "try lfakit tune --model 'a b' --const a=1e-05 --const b=2 --block 2,1",
            'try lfakit.tune(model="a b", const={"a": 1e-05, "b": 2}, block=(2, 1))',
        ),
    ],
)
def test_flags_become_keywords(message, words):
    assert in_python_words(message) == words


def test_errors_speak_python():
    with pytest.raises(TypeError, match="analyze.. got .* 'gama'; did you mean 'gamma'"):
        lfakit.analyze(gama=2)
    with pytest.raises(lfakit.InputError, match="^inner_sweeps: .*use `nu1`"):
        lfakit.analyze(model="poisson", inner_sweeps=(2, 2))
    with pytest.raises(lfakit.InputError, match=r"^method: post\[1\]: .*jacobi"):
        steps = [lfakit.Step("jacobi"), lfakit.Step("jacoby")]
        lfakit.analyze(model="poisson", method=lfakit.Method(post=steps))
    with pytest.warns(UserWarning, match="^`alpha0?` has no effect"):
        assert "--" not in repr(lfakit.analyze(**DAMPED, alpha=2))


def test_models_and_methods_from_arrays():
    laplace = np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]])
    model = lfakit.Model.from_stencil(laplace * (1 + 2j), order=2)
    assert lfakit.analyze(model=model, omega=np.float32(0.8)).rho_hat == approx(0.36, abs=1e-4)
    rod = lfakit.Model.build(
        1, [{"name": "t"}], cells=[{"row": "t", "column": "t", "matrix": 2 * np.eye(2) - 1}]
    )
    step = lfakit.Step("jacobi", polynomial=np.array([4 / 3, -4 / 9]))  # two sweeps with 2/3
    assert lfakit.analyze(model=rod, method=lfakit.Method([step])).rho_hat == approx(1 / 9)


@pytest.mark.parametrize(
    "call",
    [
        partial(lfakit.analyze, grid=8, **DAMPED),
        partial(lfakit.optimize, model="poisson", no_check=True),
        partial(lfakit.validate, n=8, runs=1, **DAMPED),
        partial(lfakit.tune, model="poisson", dim=1, n=8, runs=1),
        partial(lfakit.solve, n=8),
        partial(lfakit.sweep, model="poisson", vary={"omega": (0.5, 1, 3)}),
    ],
)
def test_results_pickle(call):
    result = call(threads=1)
    declared = {key for kind in type(result).mro() for key in vars(kind).get("__annotations__", {})}
    assert set(result.to_dict()) - declared == set()
    copy = pickle.loads(pickle.dumps(result))
    assert (repr(copy), copy.svg, copy.to_rows()) == (repr(result), result.svg, result.to_rows())
    assert lfakit.analyze(from_=copy, grid=8, omega=0.5).model == result.model


def test_rows_for_pandas():
    results = [lfakit.analyze(model="poisson", const={"eps": e}, omega=0.8) for e in (1, 0.5)]
    table = pandas.DataFrame([row for result in results for row in result.to_rows()])
    assert list(table.rho_hat) == approx(list((1 - table.omega0 / (1 + 1 / table.eps)) ** 2), 1e-4)
    table = pandas.DataFrame(lfakit.sweep(**DAMPED, vary={"eps": (0.5, 1, 3)}).to_rows())
    assert list(table.eps) == [0.5, 0.75, 1] and set(table.relax) == {"jacobi"}


def both_factors(symbols):
    cycle = symbols.post() @ symbols.coarse_correction() @ symbols.pre()
    return lfakit.analyze(**DAMPED, threads=2), lfakit.supremum(cycle, threads=2)


@pytest.mark.parametrize("way", ["fork", "spawn"])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_other_processes_after_a_threaded_call(way):
    symbols = lfakit.Symbols(**DAMPED)
    both_factors(symbols)
    with multiprocessing.get_context(way).Pool(2) as pool:
        for analysis, maximum in pool.map_async(both_factors, [symbols] * 2).get(120):
            assert (analysis.rho_hat, maximum.value) == approx((0.36, 0.36))
        with pytest.raises(lfakit.InputError, match="relax"):
            pool.apply_async(lfakit.analyze, kwds={"relax": "none"}).get(120)


def test_threads_everywhere():
    rod = np.eye(31) * 2 - np.eye(31, k=1) - np.eye(31, k=-1)
    for call in [
        partial(lfakit.Multigrid, n=8),
        partial(lfakit.Multigrid(n=8).solve, np.ones(lfakit.Multigrid(n=8).shape[0])),
        partial(lfakit.cycle_symbol, [1, 1]),
        partial(lfakit.import_model, rod, np.arange(31)),
        lfakit.Symbols,
    ]:
        with pytest.raises(lfakit.InputError, match="threads: must be from 1"):
            call(threads=0)
