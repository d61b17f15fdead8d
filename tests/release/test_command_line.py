"""The commands, flags, JSON keys and exit codes of release 0.1.0.

`ask` checks the keys and types of each answer against schema_1.py.
"""

import csv
import json
import math
import re
import signal
import subprocess
import time
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest
from pytest import approx
from schema_1 import MESH, SYMBOL, faults

POISSON = "--model poisson"
DAMPED = "--model poisson --omega 0.8"  # a factor of 0.6^2
SETUP_FLAGS = """model dim degree const stretch from relax nu1 nu2 gamma inner-sweeps levels cycle
    coarse coarsening coarse-degree schur-sweeps patch colours block axis direction order kind
    spectrum tau omegaK alphaK betaK output"""
SEARCH_FLAGS = "bounds per-level starts seed time-limit objective"
FLAGS = {
    "analyze": f"{SETUP_FLAGS} grid n plot",
    "optimize": f"{SETUP_FLAGS} {SEARCH_FLAGS} robust over no-check grid n",
    "validate": f"{SETUP_FLAGS} problem n runs tol seed csv plot",
    "tune": f"{SETUP_FLAGS} {SEARCH_FLAGS} problem n any-cycle runs tol",
    "solve": f"{SETUP_FLAGS} problem n tol solver max-iterations csv plot",
    "sweep": f"{SETUP_FLAGS} vary measure problem n runs tol seed grid csv plot",
    "show": f"{SETUP_FLAGS} theta n",
    "import": "matrix coordinates fields prolongation cell-size output",
    "models": "",
    "reproduce": "quick output csv",
}


def has(answer, **expected):
    return {key: answer[key] for key in expected} == expected


def is_svg(path):
    return ElementTree.parse(path).getroot().tag.endswith("svg")


def column(path, name):
    return [float(row[name]) for row in csv.DictReader(Path(path).read_text().splitlines())]


def saved(path):
    return json.loads(Path(path).read_text())


@pytest.mark.parametrize("command", FLAGS)
def test_help(command, call):
    assert command in call("--help")
    listed = set(re.findall(r"--([\w-]+)", call(f"{command} --help")))
    assert {*FLAGS[command].split(), "json", "threads", "help"} <= listed


def test_version_and_other_ways_to_help(call):
    assert re.match(r"lfakit \d+\.\d+\.\d+", call("--version"))
    assert call("help") == call("-h") == call("--help")
    assert call("help show") == call("show -h") == call("show --help")


def test_analyze(ask, call):
    answer = ask(f"analyze {DAMPED} --plot a.svg --output a.json --threads 1")
    assert answer["rho_hat"] == approx(0.36, abs=1e-4)
    assert answer["smoothing_factor"] == approx(0.6, abs=1e-4)
    assert answer["h_ellipticity"] == approx(0.25, abs=1e-4)
    assert len(answer["theta"]) == 2 and answer["grid"] is None
    assert has(answer, parameters={"omega0": 0.8}, parameters_source="given")
    assert has(answer["model"], name="poisson", dim=2, constants={"eps": 1}, degree=None)
    assert has(answer["model"], stretch=None, n=None, source=None)
    assert has(answer["cycle"], relax="jacobi", gamma=None, inner_sweeps=None, coarse_degree=None)
    assert is_svg("a.svg") and saved("a.json") == answer
    assert ask(f"analyze {DAMPED} --threads 2")["rho_hat"] == answer["rho_hat"]
    assert has(ask(f"analyze {DAMPED} --grid 8"), grid=8, rho_hat=approx(0.2906824985))
    assert "0.36" in call(f"analyze {DAMPED}")


def test_the_defaults_are_the_papers(ask):
    answer = ask("analyze")
    assert answer["rho_hat"] == approx(0.091986, abs=1e-4)
    assert has(answer["model"], name="stokes", dim=2)
    assert has(answer["cycle"], relax="braess-sarazin", schur_sweeps=1, nu1=1, nu2=1, gamma=1)
    assert has(answer["cycle"], inner_sweeps=[1, 1], levels=2, cycle="V", coarsening=[2, 2])
    assert answer["cycle"]["coarse"] == "rediscretized"
    assert answer["parameters_source"].startswith("published")
    vanka = ask("analyze --relax vanka --nu1 1 --nu2 1 --gamma 2")
    assert vanka["parameters"] == {"tau": 1.05, "omega0": 0.74, "omega1": 0.78}
    assert has(vanka, rho_hat=approx(0.122021, abs=1e-4), limit_at_zero=True)


WIND = "--model convection-diffusion --const eps=0.05"
SADDLE = "--omega 0.7 --alpha 1.2 --beta 0.8"
DEEP = "--model poisson --dim 1 --levels 4 --omega0 0.65 --omega1 0.1"


@pytest.mark.parametrize(
    ("flags", "part", "keys", "factor"),
    [
        (f"{DAMPED} --dim 3", "model", {"dim": 3}, (1 - 0.8 / 3) ** 2),
        (f"{DAMPED} --const eps=0.5", "model", {"constants": {"eps": 0.5}}, (1 - 0.8 / 3) ** 2),
        (f"{DAMPED} --stretch 1,2", "model", {"stretch": [1, 2]}, 0.84**2),
        (f"{WIND} --const by=0.5 --n 16", "model", {"n": 16}, 0.214303),
        ("--model poisson-fe --dim 1 --degree 3 --omega 0.7", "model", {"degree": 3}, 0.344685),
        ("--model elasticity", "model", {"degree": 1}, 0.266436),
        (f"--model stokes-q2q1 {SADDLE}", "model", {"name": "stokes-q2q1"}, 2.382044),
        (f"--model stokes-iso {SADDLE}", "model", {"name": "stokes-iso"}, 1.657647),
        (f"{DAMPED} --relax jacobi --nu1 3 --nu2 0", "cycle", {"nu1": 3, "nu2": 0}, 0.216),
        ("--model biharmonic --relax collective-jacobi --omega 0.8", "cycle", {"nu1": 1}, 0.36),
        (f"{DAMPED} --relax block-jacobi", "cycle", {"block": [2, 2]}, 0.325083),
        (f"{DAMPED} --relax block-jacobi --block 2,1", "cycle", {"block": [2, 1]}, 0.36),
        (f"{DAMPED} --relax line-jacobi", "cycle", {"axis": "x"}, 0.36),
        (f"{DAMPED} --relax line-jacobi --axis x,y", "cycle", {"axis": "x,y"}, 0.095862),
        (f"{DAMPED} --dim 3 --relax line-jacobi --axis z", "cycle", {"axis": "z"}, 0.537778),
        (f"{WIND} --relax gauss-seidel", "cycle", {"direction": "forward"}, 0.174568),
        (f"{WIND} --relax sor --direction backward", "cycle", {"direction": "backward"}, 0.2315),
        (f"{WIND} --direction symmetric", "cycle", {"direction": "symmetric"}, 0.100668),
        (f"{POISSON} --relax red-black", "cycle", {"relax": "red-black"}, 2 / 27),
        (f"{POISSON} --relax red-black --coarse galerkin", "cycle", {"coarse": "galerkin"}, 1 / 16),
        (f"{POISSON} --relax chebyshev", "cycle", {"order": 2, "spectrum": [0.1, 1]}, 0.259068),
        (f"{POISSON} --relax chebyshev --kind fourth", "cycle", {"kind": "fourth"}, 0.12222),
        (
            f"{POISSON} --relax chebyshev --kind first --order 3 --spectrum 0.2:1.1",
            "cycle",
            {"kind": "first", "order": 3, "spectrum": [0.2, 1.1]},
            0.07716,
        ),
        (f"{DAMPED} --relax vanka", "cycle", {"patch": "cell"}, 0.16),
        (
            "--model poisson-fe --dim 1 --relax vanka --patch vertex",
            "cycle",
            {"patch": "vertex"},
            0.25,
        ),
        (
            "--model stokes-mac --relax vanka --patch pressure --omega 0.8",
            "cycle",
            {"patch": "pressure"},
            0.48,
        ),
        (f"{DAMPED} --relax colored-vanka", "cycle", {"patch": "cell", "colours": 2}, 0.039533),
        (f"{DAMPED} --dim 1 --relax coloured-vanka --colours 3", "cycle", {"colours": 3}, 0.006431),
        (f"--relax bs --schur-sweeps exact {SADDLE}", "cycle", {"schur_sweeps": "exact"}, 0.350554),
        (
            f"--model stokes-mac --relax uzawa --schur-sweeps 2 {SADDLE}",
            "cycle",
            {"schur_sweeps": 2},
            0.599394,
        ),
        (f"--relax braess-sarazin --gamma exact {SADDLE}", "cycle", {"gamma": "exact"}, 0.199834),
        (f"--inner-sweeps 2,0 {SADDLE}", "cycle", {"inner_sweeps": [2, 0]}, 0.68243),
        (
            f"{SADDLE} --tau 0.9 --alpha1 0.8 --beta1 0.9",
            "parameters",
            {"tau": 0.9, "alpha0": 1.2, "alpha1": 0.8, "beta0": 0.8, "beta1": 0.9},
            0.41957,
        ),
        (f"{DEEP} --cycle V", "cycle", {"levels": 4, "cycle": "V"}, 0.722073),
        (f"{DEEP} --cycle W", "cycle", {"cycle": "W"}, 0.463331),
        (f"{DEEP} --cycle F", "cycle", {"cycle": "F"}, 0.505362),
        (f"{DAMPED} --coarse rediscretized --coarsening 3", "cycle", {"coarsening": [3, 3]}, 0.64),
        (f"{DAMPED} --coarsening 2,1", "cycle", {"coarsening": [2, 1]}, 0.36),
        (
            "--model poisson-fe --dim 1 --degree 4 --coarse-degree 2 --omega 0.8",
            "cycle",
            {"coarse_degree": 2},
            0.626606,
        ),
    ],
)
def test_model_cycle_and_weights(flags, part, keys, factor, ask):
    answer = ask(f"analyze {flags}")
    assert has(answer[part], **keys)
    assert answer["rho_hat"] == approx(factor, abs=1e-4)


def test_flags_override_saved_json(ask, call):
    call(f"analyze {DAMPED} --output a.json")
    assert ask("analyze --from a.json --nu1 2")["rho_hat"] == approx(0.216, abs=1e-4)
    assert ask("analyze --from a.json --omega 0.5")["rho_hat"] == approx(0.5625, abs=1e-4)


def test_flags_that_scripts_pass_to_every_command(ask):
    answer = ask(f"analyze {DAMPED} --problem periodic --n 8 --runs 2 --tol 1e-6 --seed 3")
    assert answer["rho_hat"] == approx(0.36, abs=1e-4)


def test_optimize(ask):
    best = ask(f"optimize {POISSON} --objective convergence --output best.json")
    assert has(best, rho_hat=approx(0.36, abs=2e-3), smoothing_factor=approx(0.6, abs=2e-3))
    assert has(best, rho_hat_robust=None, grid=None, interrupted=False)
    assert has(best, parameters={"omega0": approx(0.8, abs=5e-3)}, parameters_source="optimized")
    assert best["optima"][0]["factor"] == approx(0.36, abs=2e-3)
    assert best["ranges"]["omega0"] == approx([0.7414, 0.8146], abs=0.01)
    assert any(check["rho"] is None and check["rho_hat"] for check in best["checks"])
    assert any(check["rho"] and check["n"] and check["problem"] for check in best["checks"])
    assert saved("best.json") == best


@pytest.mark.parametrize(
    ("flags", "key", "value"),
    [
        ("--bounds omega=0.1:0.5 --starts 2 --seed 3 --time-limit 600", "rho_hat", 0.5625),
        ("--dim 1 --objective smoothing", "smoothing_factor", 1 / 3),
        ("--robust 0.05", "rho_hat_robust", 0.64**2),
        ("--over eps=0.5:1", "rho_hat", 25 / 49),
        ("--over eps=0.5:1:2", "rho_hat", 25 / 49),
        ("--grid 8 --n 16", "grid", 8),
    ],
)
def test_optimize_flags(flags, key, value, ask):
    best = ask(f"optimize {POISSON} --no-check {flags}")
    assert best[key] == approx(value, abs=2e-3) and best["checks"] == []


def test_given_weights_are_fixed_and_others_freed(ask):
    for line in ("optimize --no-check", "tune --n 16 --runs 1"):
        weights = ask(f"{line} {POISSON} --dim 1 --levels 3 --per-level --omega0 0.6")["parameters"]
        assert weights["omega0"] == 0.6 and "omega1" in weights


def test_the_time_limit_returns_the_best_so_far(ask):
    assert ask(f"optimize {POISSON} --time-limit 1e-6")["interrupted"]


def test_validate(ask):
    line = f"validate {DAMPED} --problem periodic --n 16 --runs 3 --tol 1e-8"
    answer = ask(f"{line} --seed 7 --csv r.csv --plot r.svg --output r.json")
    for key in ("rho_hat", "rho_hat_two_grid", "rho_hat_mesh", "rho_asymptotic"):
        assert answer[key] == approx(0.36, abs=2e-3)
    assert has(answer, problem="periodic", n=16, rho_hat_levels=2, diverges=False)
    assert has(answer, iterations=approx(23, abs=2), fgmres_iterations=approx(11, abs=2))
    assert answer["rho"] == approx(0.35, abs=0.02) and answer["residuals"][-1] < 1e-8
    assert column("r.csv", "residual") == approx(answer["residuals"])
    assert column("r.csv", "iteration")[:2] == [0, 1]
    assert is_svg("r.svg") and saved("r.json") == answer
    assert ask(f"{line} --seed 7")["residuals"] == answer["residuals"]
    assert ask(f"{line} --seed 8")["residuals"] != answer["residuals"]
    assert has(ask(f"validate {DAMPED} --dim 1"), problem="dirichlet", n=64, rho_hat_mesh=None)


def test_a_cycle_that_diverges_is_an_answer(ask):
    assert ask(f"analyze {POISSON} --omega 1.5")["rho_hat"] == approx(4, abs=1e-3)
    answer = ask(f"validate {POISSON} --omega 1.1 --n 16 --runs 1")
    assert has(answer, diverges=True, iterations=None)


def test_tune(ask, call):
    call(f"analyze {POISSON} --omega 0.5 --output start.json")
    tuned = ask(
        "tune --from start.json --problem periodic --n 16 --runs 2 --tol 1e-8 --seed 3 --starts 2"
        " --objective asymptotic --bounds omega=0.3:1 --time-limit 600 --output tuned.json"
    )
    assert has(tuned, parameters={"omega0": approx(0.8, abs=0.03)}, parameters_source="tuned")
    assert has(tuned, problem="periodic", n=16, ranking=None, interrupted=False)
    assert tuned["rho_asymptotic"] == approx(0.36, abs=0.02)
    assert tuned["given"]["rho_asymptotic"] == approx(0.5625, abs=0.01)
    assert tuned["finer"]["n"] > 16 and saved("tuned.json") == tuned
    krylov = ask(f"tune {POISSON} --n 16 --runs 2 --objective fgmres")
    assert krylov["fgmres_iterations"] <= 16 and krylov["given"] is None
    assert krylov["cycle"]["levels"] == 3


def test_tune_any_cycle(ask):
    tuned = ask(f"tune {POISSON} --dim 1 --n 8 --runs 1 --any-cycle")
    assert len(tuned["ranking"]) > 1 and tuned["cycle"] == tuned["ranking"][0]["cycle"]


def test_solve(ask):
    flow = ask("solve --n 16 --output flow.vtu --csv r.csv --plot flow.svg")
    assert has(flow, problem="step", n=16, unknowns=1891, converged=True)
    assert has(flow["cycle"], cycle="W", levels=3)
    assert flow["residual"] == flow["residuals"][-1] < 1e-10
    assert len(flow["residuals"]) == flow["iterations"] + 1 <= 15
    assert column("r.csv", "residual") == approx(flow["residuals"])
    assert is_svg("flow.svg") and b"UnstructuredGrid" in Path("flow.vtu").read_bytes()


@pytest.mark.parametrize("solver", ["fgmres", "stationary"])
@pytest.mark.parametrize(
    ("problem", "unknowns"), [("cavity", 659), ("dirichlet", 659), ("periodic", 576)]
)
def test_solve_flags(problem, unknowns, solver, ask):
    flow = ask(f"solve --n 8 --problem {problem} --solver {solver} --tol 1e-4 --max-iterations 50")
    assert has(flow, problem=problem, unknowns=unknowns, converged=True)
    assert flow["residuals"][-1] < 1e-4 < flow["residuals"][-2]


def test_a_solve_that_does_not_converge(ask):
    flow = ask("solve --n 8 --max-iterations 1 --output flow.vtu", status=1)
    assert has(flow, converged=False, iterations=1) and not Path("flow.vtu").exists()


def test_sweep(ask):
    answer = ask(
        f"sweep {POISSON} --vary omega=0.5:0.75:2 --vary eps=0.5:1:2"
        " --csv s.csv --plot s.svg --output s.json"
    )
    places = [(omega, eps) for omega in (0.5, 0.75) for eps in (0.5, 1)]
    factors = approx([(1 - omega * eps / (1 + eps)) ** 2 for omega, eps in places], abs=1e-4)
    for name in ("omega", "omega0"):
        assert [(point[name], point["eps"]) for point in answer["points"]] == places
    assert [point["rho_hat"] for point in answer["points"]] == factors
    assert column("s.csv", "rho_hat") == factors and column("s.csv", "eps") == [0.5, 1, 0.5, 1]
    assert is_svg("s.svg") and saved("s.json") == answer
    assert ask(f"sweep {POISSON} --vary omega=1:1e300:2")["points"][1]["rho_hat"] is None


def test_sweep_with_measurements(ask):
    answer = ask(
        f"sweep {DAMPED} --vary eps=0.5:1:2 --measure --problem periodic --n 16 --runs 2"
        " --tol 1e-8 --seed 3 --grid 8 --csv s.csv"
    )
    assert faults(answer, MESH) == [] and has(answer, problem="periodic", n=16)
    assert has(answer["points"][1], rho_hat=approx(0.2906824985), rho=approx(0.35, abs=0.02))
    assert column("s.csv", "rho") == approx([point["rho"] for point in answer["points"]])


def test_show(ask):
    answer = ask(f"show {POISSON} --dim 1 --n 2 --output p.toml")
    assert has(answer, n=2, fields=["u"], low_order_stencils=None, theta=None, symbols=None)
    (stencil,) = answer["stencils"]
    assert has(stencil, row="u", column="u", at=[0])
    entries = {entry["offset"][0]: entry["value"] for entry in stencil["entries"]}
    assert entries == approx({-1: -4, 0: 8, 1: -4})
    again = ask("analyze --model p.toml --omega 0.6")
    assert again["rho_hat"] == approx(0.16, abs=1e-4)
    assert has(again["model"], name="p.toml", source=Path("p.toml").read_text())


def test_show_symbols(ask):
    answer = ask(f"show {POISSON} --dim 1 --n 1 --theta 0.5 --omega {2 / 3}")
    operator, cycle = answer["symbols"]["operator"], answer["symbols"]["cycle"]["real"]
    assert has(operator, real=[[approx(2 - 2 * math.cos(0.5))]], imag=[[approx(0)]])
    assert cycle[0][0] + cycle[1][1] == approx(1 / 9) and answer["theta"] == [0.5]
    stokes = ask("show --theta 0.5,0.25")
    assert faults(stokes["symbols"], {"low_order": SYMBOL}) == [] and stokes["low_order_stencils"]
    sizes = [len(stokes["symbols"][key]["real"]) for key in ("operator", "low_order", "cycle")]
    assert sizes == [9, 9, 36]
    assert ask(f"show {POISSON} --theta 0,0")["symbols"]["cycle"] is None


def write_matrix(path, rows, columns, entries):
    lines = ["%%MatrixMarket matrix coordinate real general", f"{rows} {columns} {len(entries)}"]
    lines += [f"{i + 1} {j + 1} {value}" for i, j, value in entries]
    Path(path).write_text("\n".join(lines) + "\n")


def test_import(ask, call):
    n = 31
    rows = [(i, j, 2 if i == j else -1) for i in range(n) for j in range(n) if abs(i - j) < 2]
    write_matrix("K.mtx", n, n, rows)
    hats = [(2 * j + k, j, 1 if k == 1 else 0.5) for j in range(n // 2) for k in range(3)]
    write_matrix("P.mtx", n, n // 2, hats)
    Path("x.txt").write_text("".join(f"{(i + 1) / 32}\n" for i in range(n)))
    Path("f.txt").write_text("t\n" * n)
    line = "import --matrix K.mtx --coordinates x.txt"
    Path("plain.toml").write_text(call(line))
    answer = ask(f"{line} --fields f.txt --prolongation P.mtx --cell-size 0.03125 --output t.toml")
    assert has(answer["model"], dim=1, source=Path("t.toml").read_text())
    assert ask("show --model t.toml")["fields"] == ["t"]
    for file in ("plain.toml", "t.toml"):
        assert ask(f"analyze --model {file} --omega 0.6")["rho_hat"] == approx(0.16, abs=1e-4)


def test_models(ask, call):
    models = {model["name"]: model for model in ask("models")["models"]}
    stokes = (["ux", "uy", "p"], "braess-sarazin", None, {})
    for name, (fields, relax, degree, constants) in {
        "stokes": stokes,
        "stokes-q2q1": stokes,
        "stokes-iso": stokes,
        "stokes-mac": stokes,
        "poisson": (["u"], "jacobi", None, {"eps": 1}),
        "convection-diffusion": (["u"], "gauss-seidel", None, {"bx": 1, "by": 0, "eps": 1}),
        "poisson-fe": (["u"], "jacobi", 2, {"eps": 1}),
        "biharmonic": (["u", "v"], "collective-jacobi", None, {}),
        "elasticity": (["ux", "uy"], "gauss-seidel", 1, {"nu": 0.3}),
    }.items():
        model = models[name]
        assert has(model, fields=fields, relax=relax, degree=degree)
        assert has(model["constants"], **constants)
        assert {2, 3} <= set(model["dimensions"]) and relax in model["relaxations"]
    assert "poisson" in call("models")


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("", 2),
        ("no-such-command", 2),
        ("analyze --no-such-flag", 2),
        ("analyze --model no-such-model", 2),
        ("analyze --model broken.txt", 2),
        ("analyze --from broken.txt", 2),
        ("analyze --from missing.json", 2),
        ("analyze --relax no-such-relaxation", 2),
        ("analyze --nu1 -1", 2),
        ("analyze --omega nan", 2),
        ("analyze --levels", 2),
        ("sweep", 2),
        ("import", 2),
        (f"analyze {POISSON} --omega 1e300", 1),
        (f"analyze {DAMPED} --output broken.txt/a.json", 1),
        ("reproduce --quick --csv r.csv --output broken.txt/report", 1),
    ],
)
def test_exit_codes(line, status, call):
    Path("broken.txt").write_text("{ neither TOML nor JSON")
    assert call(line, status=status) == ""


def catches_interrupts(pid):
    mask = re.search(r"SigCgt:\s*(\w+)", Path(f"/proc/{pid}/status").read_text())[1]
    return int(mask, 16) >> (signal.SIGINT - 1) & 1


def test_an_interrupt_with_nothing_to_return(program):
    line = "sweep --levels 3 --vary tau=0.5:1:300 --vary omega=0.5:1:300 --threads 1"
    with subprocess.Popen([program, *line.split()], stdout=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + 10
            while not catches_interrupts(process.pid) and time.monotonic() < deadline:
                time.sleep(0.01)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 130
        finally:
            process.kill()
