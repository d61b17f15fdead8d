"""The commands, flags, JSON keys, exit codes and files that release 17fb92a added."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest
from pytest import approx
from schema_17fb92a import checked

HERE = Path(__file__).resolve().parent
CASES = list(csv.DictReader((HERE / "factors.csv").read_text().splitlines()))
DAMPED = "--model poisson --omega 0.8"  # a factor of 0.6^2
LINE = "--model poisson --dim 1"
# The matrix [-1, 2, -1]. With b.txt, the solution is all ones.
ROD = "--matrix rod/K.mtx --prolongation rod/P.mtx --fields rod/fields.txt --relax jacobi"
BEST = f"--omega {2 / 3}"  # a factor of 1/9 in 1D

SETUP = "method wall-sweeps wall-width velocity fill sigmaK wall-omega wall-alpha wall-beta weight"
MESH = "boundary rtol matrix prolongation fields"
FLAGS = {
    "analyze": f"{SETUP} walls boundary condition norm",
    "optimize": f"{SETUP} walls boundary",
    "validate": f"{SETUP} {MESH}",
    "tune": f"{SETUP} {MESH}",
    "solve": f"{SETUP} {MESH} rhs",
    "sweep": f"{SETUP} boundary rtol",
    "show": f"{SETUP} method-output",
    "import": "shape coarse-coordinates coarse-fields interpolation centred wall operator-order",
    "export": f"""{SETUP} to output model dim degree const stretch from relax nu1 nu2 gamma
        inner-sweeps levels cycle coarse coarsening coarse-degree block axis direction order kind
        spectrum patch colours schur-sweeps tau omegaK alphaK betaK json threads help""",
    "reproduce": "literature",
}


@pytest.fixture
def ask(call, in_an_empty_folder):
    """Runs a command with --json, beside copies of this folder's files."""
    for folder in ("methods", "models", "rod", "saved"):
        shutil.copytree(HERE / folder, folder)
    return lambda line, *words: checked(line.split()[0], call(line, *words, "--json"))


def has(answer, **expected):
    return {key: answer[key] for key in expected} == expected


@pytest.mark.parametrize("command", FLAGS)
def test_help(command, call):
    assert command in call("--help")
    assert set(FLAGS[command].split()) <= set(re.findall(r"--([\w-]+)", call(f"{command} --help")))


def test_every_file_has_a_factor():
    files = [file for name in ("methods", "models", "saved") for file in (HERE / name).iterdir()]
    assert {str(file.relative_to(HERE)) for file in files} == {c["file"] for c in CASES} - {""}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"] or case["flags"])
def test_factors(case, ask):
    folder = case["file"].split("/")[0]
    flag = {"methods": "--method", "models": "--model", "saved": "--from", "": ""}[folder]
    line = f"analyze {flag} {case['file']} {case['flags']}"
    if folder == "saved":  # it holds the text of the files that it was made from
        shutil.rmtree("methods")
        shutil.rmtree("models")
    answer = ask(line)
    assert answer["rho_hat"] == approx(float(case["rho_hat"]), abs=1e-4)
    assert ask(line, "--grid", 12)["rho_hat"] == approx(float(case["rho_hat_grid_12"]), abs=1e-5)
    if folder == "saved":
        saved = json.loads(Path(case["file"]).read_text())
        for part in ("model", "cycle", "parameters") if saved["model"] else ("parameters",):
            kept = {key: value for key, value in saved[part].items() if "source" not in key}
            assert has(answer[part], **kept)


@pytest.mark.parametrize("name", ["matrices", "model_and_matrices", "validate"])
def test_a_saved_measurement_is_repeated(name, ask):
    saved = json.loads(Path(f"saved/{name}.json").read_text())
    answer = ask(f"validate --from saved/{name}.json --runs 1")
    assert has(answer, problem=saved["problem"], n=saved["n"])
    assert answer["rho_asymptotic"] == approx(saved["rho_asymptotic"], abs=0.005)


def test_condition_and_norm(ask):
    answer = ask(f"analyze {DAMPED} --condition --norm")
    assert answer["eigenvalue_range"] == approx([0.64, 1], abs=1e-3)
    assert [answer["condition_number"], answer["norm"]] == approx([1 / 0.64, 0.36], abs=1e-3)
    assert has(ask(f"analyze {DAMPED}"), norm=None, walls=False, rho_hat_walls=None)
    for goal, key, value in [("condition", "condition_number", 9 / 8), ("norm", "norm", 0.1723)]:
        assert ask(f"optimize {LINE} --no-check --objective {goal}")[key] == approx(value, abs=2e-3)


def test_walls(ask):
    answer = ask(f"analyze {DAMPED} --walls --boundary all=neumann --boundary west=dirichlet")
    assert has(answer, walls=True, limited_by="interior", rho_hat_walls=approx(0.36, abs=0.01))
    assert answer["wall_factors"] and has(answer["model"]["boundary"], east="neumann")
    assert ask("analyze --relax bs --walls")["rho_hat_walls"] == approx(0.115, abs=0.01)
    assert ask(f"optimize {LINE} --walls --no-check")["rho_hat_walls"] == approx(1 / 9, abs=0.01)
    assert ask("analyze --from saved/walls.json")["walls"]


def test_boxes(ask):
    for sides, problem in [("all=neumann", "neumann"), ("north=neumann", "mixed")]:
        answer = ask(f"validate {DAMPED} --n 16,8 --boundary {sides} --runs 1 --rtol 1e-4")
        assert has(answer, problem=problem, n=[16, 8], rho_asymptotic=approx(0.35, abs=0.02))
    solved = ask(f"solve {DAMPED} --n 16,8 --boundary west=periodic")
    assert has(solved, unknowns=16 * 7, converged=True)
    cycle = ask(
        "analyze --wall-sweeps 1 --wall-omega 0.5 --wall-alpha 1.1 --wall-beta 0.9 --grid 2"
    )
    assert has(cycle["cycle"], wall_sweeps=1, wall_width=2)
    assert has(cycle["parameters"], wall_omega=0.5, wall_alpha=1.1, wall_beta=0.9)


def test_methods(ask):
    Path("two.toml").write_text(
        'weights = { a = 1, b = 0.5 }\npre = [{ relax = "jacobi", omega = "a" }]\n'
        'post = [{ relax = "jacobi", omega = "b" }]\n'
    )
    best = ask("optimize --model poisson --method two.toml --no-check")
    assert best["rho_hat"] == approx(9 / 41, abs=2e-3) and {"a", "b"} <= best["parameters"].keys()
    Path("again.toml").write_text(best["cycle"]["method_source"])
    again = ask("analyze --model poisson --method again.toml --weight a=0.8 --weight b=0.8")
    assert again["rho_hat"] == approx(0.36, abs=1e-4)
    swept = ask("sweep --model poisson --method two.toml --weight a=0.8 --vary b=0.8:1:2")
    assert has(swept["points"][0], b=0.8, rho_hat=approx(0.36, abs=1e-4))
    shown = ask(f"show {LINE} {BEST} --theta 0.3 --method-output shown.toml")
    assert shown["rho_at_theta"] == approx(1 / 9)
    assert ask(f"analyze {LINE} --method shown.toml")["rho_hat"] == approx(1 / 9, abs=1e-4)


def test_matrices(ask):
    answer = ask(f"validate {ROD} {BEST} --runs 1")
    assert has(answer, problem="matrix", model=None, n=None, rho_hat=None)
    assert has(answer["matrices"], unknowns=31, field_names=["u"], prolongation=["rod/P.mtx"])
    assert answer["rho_asymptotic"] == approx(1 / 9, abs=1e-3)
    assert ask(f"validate {ROD} {LINE} {BEST} --runs 1")["rho_hat"] == approx(1 / 9, abs=1e-4)
    assert ask(f"tune {ROD} --runs 1")["rho_asymptotic"] == approx(1 / 9, abs=0.01)


@pytest.mark.parametrize("solver", ["fgmres", "cg", "stationary"])
def test_solutions(solver, ask):
    assert ask(f"solve {ROD} {BEST} --rhs rod/b.txt --solver {solver} --output x.txt")["converged"]
    assert list(map(float, Path("x.txt").read_text().split())) == approx([1] * 31, abs=1e-5)
    line = f"solve {LINE} {BEST} --n 16 --rhs 6*x --rtol 1e-11 --solver {solver} --output"
    exact = [k / 16 - (k / 16) ** 3 for k in range(1, 16)]
    ask(line, "u.csv")
    rows = list(csv.DictReader(Path("u.csv").read_text().splitlines()))
    assert [float(row["value"]) for row in rows] == approx(exact, abs=1e-8)
    assert float(rows[0]["x"]) == 1 / 16
    ask(line, "u.mtx")
    assert list(map(float, Path("u.mtx").read_text().split()[-15:])) == approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    "flags",
    [
        "--shape 31 --interpolation linear --wall zero --operator-order 2",
        "--coordinates rod/x.txt --fields rod/fields.txt --prolongation rod/P.mtx rod/P2.mtx "
        "--coarse-coordinates rod/coarse_x.txt --coarse-fields rod/coarse_fields.txt",
    ],
)
def test_import(flags, ask):
    answer = ask(f"import --matrix rod/K.mtx {flags} --output rod.toml")
    assert "cell" in [each["topic"] for each in answer["assumptions"]]
    assert ask("show --model rod.toml")["assumptions"]
    assert ask(f"analyze --model rod.toml {BEST}")["rho_hat"] == approx(1 / 9, abs=1e-4)


def test_export(ask):
    """Which settings give the factor is up to the other package, so only their form is pinned."""
    petsc = ask("export --from saved/matrices.json --to petsc --output mg.opts")
    options = petsc["options"]
    assert petsc["to"] == "petsc" and options[options.index("-pc_type") + 1] == "mg"
    assert "-pc_type mg" in Path("mg.opts").read_text().splitlines()
    pyamg = ask(f"export {DAMPED} --coarse galerkin --nu2 0 --to pyamg")
    name, keywords = pyamg["presmoother"][0]
    assert (pyamg["to"], name, keywords["omega"]) == ("pyamg", "jacobi", 0.8)
    assert pyamg["postsmoother"] == [None]


def test_the_gallery(ask):
    gallery = {model["name"]: model for model in ask("models")["models"]}
    for name, constants in {
        "helmholtz": {"k": 5, "shift": 0.5},
        "curl-curl": {"sigma": 1},
        "oseen": {"bx": 1, "by": 0, "eps": 1},
        "stokes-q1q1": {"delta": approx(1 / 24)},
        "diffusion": {"jump": 1000},
        "heat": {"dt": 0.001},
    }.items():
        assert has(gallery[name]["constants"], **constants)


def test_the_literature(ask):
    results = ask("reproduce --literature --output copies --csv table.csv")["results"]
    assert results and list(Path("copies/methods").glob("*.toml"))
    columns = Path("table.csv").read_text().splitlines()[0].split(",")
    assert {"case", "source", "quantity", "published", "computed", "flagged"} <= set(columns)


@pytest.mark.parametrize(
    "status, line",
    [
        (2, "analyze --method missing.toml"),
        (2, "analyze --model poisson --method rod/K.mtx"),
        (2, "analyze --model poisson --method methods/polynomial.toml --weight unknown=1"),
        (2, "analyze --walls --boundary nowhere=neumann"),
        (2, f"export {DAMPED} --to nothing"),
        (2, "validate --matrix rod/K.mtx --prolongation rod/P2.mtx"),
        (2, f"solve {ROD} --rhs rod/coarse_x.txt"),
        (2, f"solve {ROD} {BEST} --rhs rod/b.txt --output rod/b.txt"),
        (1, f"solve {ROD} {BEST} --rhs rod/b.txt --solver stationary --max-iterations 1"),
        (0, f"validate {ROD} --omega 2 --runs 1"),
    ],
)
def test_exit_codes(status, line, ask, call):
    call(line, status=status)
    assert Path("rod/b.txt").read_text() == (HERE / "rod/b.txt").read_text()
