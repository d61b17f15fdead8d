"""lfakit-petsc on one to four ranks of this machine, against the built-in solver and the paper."""

import csv
import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import meshio
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("LFAKIT_PROGRAMS", ROOT / "build/bin"))
MPIRUN = ["mpirun"]
if "Open MPI" in subprocess.run(["mpirun", "--version"], capture_output=True, text=True).stdout:
    MPIRUN += ["--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
os.environ.setdefault("MPIR_CVAR_ENABLE_HEAVY_YIELD", "1")  # or MPICH spins on shared cores
CYCLES = {"bs_111": "--relax bs", "vanka_112": "--relax vanka --gamma 2"}


def mpirun(*words, cwd=None):
    command = [*MPIRUN, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, cwd=cwd)


def on_ranks(ranks, line, cwd=None):
    return mpirun("-n", ranks, PROGRAMS / "lfakit-petsc", *line.split(), cwd=cwd)


def answer(ranks, line, cwd=None):
    done = on_ranks(ranks, line + " --json", cwd)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def built_in(line, cwd=None):
    return json.loads(
        subprocess.check_output([PROGRAMS / "lfakit", *line.split(), "--json"], cwd=cwd)
    )


def nodal_values(files):
    values = {}
    for mesh in map(meshio.read, files):
        rows = np.column_stack([mesh.point_data["velocity"], mesh.point_data["pressure"]])
        values.update(zip(map(tuple, mesh.points), rows, strict=True))
    return np.array([values[point] for point in sorted(values)])


def check_same_flow(ranks, line, folder):
    ours = answer(ranks, f"{line} --output flow.pvtu", folder)
    reference = built_in(f"{line} --output whole.vtu", folder)
    assert ours.keys() == reference.keys() and ours["unknowns"] == reference["unknowns"]
    assert ours["residuals"][:5] == pytest.approx(reference["residuals"][:5], rel=1e-6)
    pieces = ElementTree.parse(folder / "flow.pvtu").findall(".//Piece")
    parts = nodal_values(folder / piece.get("Source") for piece in pieces)
    assert np.abs(parts - nodal_values([folder / "whole.vtu"])).max() < 1e-8
    return ours


@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
@pytest.mark.parametrize("name", CYCLES)
def test_the_step(name, ranks, tmp_path):
    with open(ROOT / "tests/data/stokes_step.csv") as file:
        row = list(csv.DictReader(file))[ranks - 1]
    for shape in "VW":
        ours = check_same_flow(
            ranks, f"solve --n {row['n']} {CYCLES[name]} --cycle {shape}", tmp_path
        )
        assert abs(ours["iterations"] - int(row[f"{name}_{shape}"])) <= 1


def test_a_method_of_several_steps(tmp_path):
    steps = "pre = [{relax = 'vanka', omega = 0.7}, {relax = 'bs', omega = 0.8, alpha = 1.2}]\n"
    (tmp_path / "m.toml").write_text(steps + "post = [{relax = 'vanka', omega = 0.7}]\n")
    check_same_flow(2, "solve --n 16 --method m.toml --sigma1 0.9", tmp_path)

    (tmp_path / "m.toml").write_text("pre = [{relax = 'vanka', polynomial = [1, -0.3]}]\n")
    check_same_flow(2, "solve --n 16 --method m.toml", tmp_path)

    velocities = "pre = [{relax = 'jacobi', omega = 0.5, fields = ['ux', 'uy']}]\n"
    (tmp_path / "m.toml").write_text(velocities + "post = [{relax = 'vanka', omega = 0.7}]\n")
    check_same_flow(4, "solve --n 16 --method m.toml", tmp_path)


@pytest.mark.parametrize(
    "flags",
    [
        "--problem cavity --cycle F --schur-sweeps 3 --omega 0.9 --alpha 1.2 --beta 0.8",
        "--problem periodic --schur-sweeps exact --alpha 1.3",
        "--problem dirichlet --model stokes-q2q1 --relax coloured-vanka --nu2 0 --omega 0.7",
        "--problem cavity --model stokes-iso --relax vanka --nu1 0 --nu2 2 --omega 0.8",
        "--relax vanka --tau 0.8 --omega0 0.85 --omega1 0 --nu1 2 --nu2 2 --levels 2",
        "--gamma exact --relax vanka --omega 0.7 --solver stationary",
        "--wall-sweeps 1 --wall-omega 0.4",
        "--problem cavity --schur-sweeps exact --alpha 1.3 --wall-sweeps 1 --wall-omega 0.4",
        "--problem cavity --boundary west=periodic --relax vanka --wall-sweeps 2 --wall-omega 0.5",
        "--problem cavity --boundary east=neumann --schur-sweeps exact --alpha 1.3",
        "--dim 3 --problem cavity --n 12 --omega 0.7",
    ],
)
def test_other_problems_and_cycles(flags, tmp_path):
    size = "" if "--n " in flags else "--n 16"
    check_same_flow(3, f"solve {size} --tol 1e-12 {flags}", tmp_path)


@pytest.mark.parametrize(
    "flags",
    [
        "--model poisson --dim 1 --n 64 --levels 4",
        "--model poisson --relax red-black --problem periodic --n 48,16 --levels 3 --cycle F",
        "--model poisson --dim 3 --relax chebyshev --coarse galerkin --n 12",
        "--model poisson --relax block-jacobi --coarsening 4 --n 32 --boundary west=neumann",
        "--model stokes-mac --n 16 --levels 3",
        "--model curl-curl --relax vanka --omega 0.5 --n 16",
        "--model helmholtz --relax jacobi --omega 0.6 --n 16",
    ],
)
def test_other_models(flags):
    line = f"validate --runs 1 {flags}"
    ours, reference = answer(4, line), built_in(line)
    assert ours["residuals"][:5] == pytest.approx(reference["residuals"][:5], rel=1e-8)
    assert ours["rho_asymptotic"] == pytest.approx(reference["rho_asymptotic"], abs=1e-3)


@pytest.mark.parametrize("problem", ["dirichlet", "periodic"])
def test_validate_measures_the_same(problem, tmp_path):
    line = f"validate --n 16 --levels 3 --runs 3 --problem {problem}"
    reference = built_in(line + " --output saved.json", tmp_path)
    ours = answer(2, line + " --from saved.json", tmp_path)
    for key in ("rho_hat", "rho", "rho_asymptotic", "iterations", "fgmres_iterations"):
        assert ours[key] == pytest.approx(reference[key], abs=1e-4)


def scaled_stokes(folder, equations, unknowns):
    def scale(block):
        factor = equations.get(block[2], 1) * unknowns.get(block[3], 1)
        return block[1] + re.sub(r"\d[\d.e+-]*", lambda x: repr(float(x[0]) * factor), block[4])

    file = folder / "scaled.toml"
    built_in(f"show --model stokes-q2q1 --output {file}")
    pattern = r'(row = "(\w+)"\ncolumn = "(\w+)"\n.*?matrix = )(.*?\n\])'
    text, count = re.subn(pattern, scale, file.read_text(), flags=re.S)
    assert count > 0
    file.write_text(text)
    return file


@pytest.mark.parametrize(
    ("equations", "unknowns"),
    [({}, {"ux": 1e-10}), ({}, {"p": 1e10}), ({"ux": 1e10}, {}), ({"p": 1e-10}, {})],
)
def test_units_change_no_factor(equations, unknowns, tmp_path):
    line = "validate --n 8 --runs 1 --alpha 1.3 --schur-sweeps exact --model"
    plain = built_in(f"{line} stokes-q2q1")
    ours = answer(2, f"{line} {scaled_stokes(tmp_path, equations, unknowns)}")
    assert ours["rho_asymptotic"] == pytest.approx(plain["rho_asymptotic"], abs=1e-4)
    assert ours["rho"] == pytest.approx(plain["rho"], abs=2e-3)
    assert ours["fgmres_iterations"] is not None


def test_petsc_options_pass_through(tmp_path):
    done = on_ranks(2, "solve --n 8 -ksp_monitor -log_view --plot flow.svg -ksp_monitr", tmp_path)
    assert "KSP Residual norm" in done.stdout and "MatMult" in done.stdout
    assert done.stderr.count("did not use its option") == 1 and (tmp_path / "flow.svg").exists()
    assert answer(2, "solve --n 8 -ksp_monitor -log_view")["converged"]


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("solve --n 9", 2, "--n"),
        ("analyze", 2, "use lfakit"),
        ("validate --model poisson --relax gauss-seidel", 2, "sequential"),
        ("validate --model stokes-mac --relax uzawa --velocity ilu", 2, "incomplete LU"),
        ("solve --n 8 --velocity gauss-seidel", 2, "braess-sarazin has a sweep of Gauss-Seidel"),
        ("validate --model curl-curl --n 16", 2, "hiptmair"),
        ("solve --n 8 --max-iterations 2", 1, "did not converge"),
        ("solve --n 8 -ksp_type nonsense", 1, "nonsense"),
    ],
)
def test_an_error_on_all_ranks_is_told_once(line, status, cause):
    done = on_ranks(3, line)
    assert done.returncode == status and done.stderr.count("lfakit: ") == 1 and cause in done.stderr


def test_an_error_on_one_rank_ends_all():
    good = [PROGRAMS / "lfakit-petsc", "solve", "--n", 8]
    done = mpirun("-n", 1, *good, ":", "-n", 2, *good, "--from", "missing.json")
    assert done.returncode == 2 and done.stderr.count("lfakit: ") == 1
    assert "missing.json" in done.stderr


def test_pieces_are_written_all_or_none(tmp_path):
    (tmp_path / "flow_1.vtu").mkdir()
    done = on_ranks(3, "solve --n 8 --output flow.pvtu", tmp_path)
    assert done.returncode == 1 and done.stderr.count("lfakit: ") == 1 and "flow_1" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["flow_1.vtu"]


@pytest.mark.parametrize(
    ("flags", "status", "cause"),
    [
        ("--from flow_1.vtu", 2, "the file of --from"),
        ("--csv flow_0.vtu", 2, "the file of --csv"),
        ("", 1, "read-only"),
    ],
)
def test_a_piece_replaces_nothing_that_it_may_not(flags, status, cause, tmp_path):
    kept = tmp_path / "flow_1.vtu"
    built_in(f"analyze --grid 4 --output {kept}")
    before = kept.read_text()
    kept.chmod(0o644 if flags else 0o444)
    done = on_ranks(2, f"solve --n 8 --output flow.pvtu {flags}", tmp_path)
    assert done.returncode == status and done.stderr.count("lfakit: ") == 1 and cause in done.stderr
    assert list(tmp_path.iterdir()) == [kept] and kept.read_text() == before


def test_the_index_finds_its_pieces_under_any_name(tmp_path):
    name = os.fsdecode(b"<&\x01\xff\xed\xa0\x80")
    (tmp_path / "<&%01%FF%ED%A0%80_0.vtu").symlink_to("elsewhere.vtu")
    answer(2, f"solve --n 8 --output {name}.pvtu", tmp_path)
    pieces = ElementTree.parse(tmp_path / f"{name}.pvtu").findall(".//Piece")
    assert [(tmp_path / piece.get("Source")).exists() for piece in pieces] == [True, True]
    assert (tmp_path / "elsewhere.vtu").exists()


def test_the_history_does_not_depend_on_monitors_or_norms():
    line = "solve --n 8 --solver stationary --relax vanka --gamma 2"
    plain = answer(1, line)
    assert answer(2, line + " -ksp_monitor_cancel")["iterations"] == plain["iterations"] > 0
    other = answer(1, line + " -ksp_norm_type preconditioned")
    assert other["residuals"][:5] == pytest.approx(plain["residuals"][:5])


@pytest.mark.parametrize("option", ["-pc_type jacobi", "-pc_type none"])
def test_a_replaced_cycle_is_not_named(option):
    line = f"solve --n 8 --max-iterations 2 {option}"
    text = on_ranks(1, line).stdout
    assert option in text and "--relax" not in text and "--omega" not in text and "FGMRES" in text
    told = json.loads(on_ranks(2, line + " --json").stdout)
    assert (told["cycle"], told["parameters"], told["petsc_preconditioner"]) == (None, None, option)


def test_an_unused_option_replaces_nothing():
    assert answer(1, "solve --n 8 --cycle F -mg_levels_pc_type none")["cycle"]


def test_a_replaced_cycle_is_not_to_be_tuned():
    done = on_ranks(1, "solve --n 8 --solver stationary -pc_type none")
    assert "diverges" in done.stderr and "tune" not in done.stderr


def test_a_replaced_krylov_method_is_not_named(monkeypatch):
    assert "petsc_solver" not in answer(1, "solve --n 8 -ksp_type fgmres -pc_type shell")
    monkeypatch.setenv("PETSC_OPTIONS", "-ksp_type gcr")
    text = on_ranks(1, "solve --n 8").stdout
    assert "(-ksp_type gcr)" in text and "FGMRES" not in text and "--relax" in text
    assert answer(1, "solve --n 8")["petsc_solver"] == "-ksp_type gcr"


@pytest.mark.parametrize(
    "option",
    ["-pc_type jacobi", "-ksp_type fgmres", "-ksp_max_it 2"],
)
def test_validate_says_when_it_measures_another_method(option):
    done = on_ranks(2, f"validate --n 8 --runs 1 {option}")
    assert done.returncode == 0 and f"with PETSc's {option}, not the cycle" in done.stderr


def test_a_relative_tolerance_means_the_same():
    for line in ["solve --n 8 --rtol 1e-4", "validate --n 8 --runs 1 --rtol 1e-4"]:
        assert answer(2, line)["iterations"] == built_in(line)["iterations"] < 9


@pytest.mark.parametrize("line", ["solve --n 8", "solve --n 8 --json", "--version"])
def test_a_failed_write_is_an_error(line):
    with open("/dev/full", "w") as full:  # without mpirun, which would take the output itself
        command = [PROGRAMS / "lfakit-petsc", *line.split()]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, timeout=300)
    assert done.returncode == 1 and "cannot write to the standard output" in done.stderr


def build_against_an_installed_library(project, folder):
    def run(*words):
        subprocess.run(words, check=True, capture_output=True)

    for component in ([], ["--component", "petsc"]):
        run("cmake", "--install", PROGRAMS.parent, "--prefix", folder / "prefix", *component)
    prefix = f"-DCMAKE_PREFIX_PATH={folder / 'prefix'}"
    run("cmake", "-S", ROOT / project, "-B", folder / "build", "-G", "Ninja", prefix)
    run("cmake", "--build", folder / "build")


def test_the_example_against_an_installed_library(tmp_path):
    build_against_an_installed_library("examples/petsc", tmp_path)
    assert int(mpirun("-n", 2, tmp_path / "build/jet").stdout.split()[0]) <= 10


def test_a_program_written_against_the_release(tmp_path):
    build_against_an_installed_library("tests/release/17fb92a", tmp_path)
    done = mpirun("-n", 2, tmp_path / "build/pinned_petsc")
    assert done.returncode == 0 and "all checks passed" in done.stdout, done.stderr


def measure_and_export(flags, folder):
    """Our factor, the text of the options file, and the export's warnings."""
    line = f"validate --model poisson --n 32 --runs 1 {flags} --output saved.json"
    factor = built_in(line, folder)["rho_asymptotic"]
    exported = built_in("export --from saved.json --to petsc --output mg.opts", folder)
    text = (folder / "mg.opts").read_text()
    assert all(warning in text for warning in exported["warnings"])
    return factor, text, " ".join(exported["warnings"])


def factors_in_pcmg(texts, folder):
    for index, text in enumerate(texts):
        (folder / str(index)).write_text(text)
    done = mpirun("-n", 1, PROGRAMS / "lfakit_petsc_exported", *range(len(texts)), cwd=folder)
    assert done.returncode == 0, done.stderr
    return list(map(float, done.stdout.split()))


def test_exported_options_give_our_factor_in_pcmg(tmp_path):
    (tmp_path / "there_and_back.toml").write_text(
        'pre = [{relax = "sor", omega = 1.3}]\n'
        'post = [{relax = "sor", omega = 1.3, direction = "backward"}]\n'
    )
    cycles = [
        "--relax jacobi --omega 0.8",
        "--relax jacobi --omega 0.8 --omega1 0.3 --nu1 2 --nu2 0",
        "--relax jacobi --omega 0.6 --omega1 1.6 --nu1 0 --cycle W",
        "--relax sor --omega 1.4",
        "--relax sor --omega 1.5 --direction symmetric --nu2 0",
        "--method there_and_back.toml",
        "--relax chebyshev",
        "--relax chebyshev --order 3 --spectrum 0.25:1.1 --nu2 0",
        "--relax chebyshev --omega 0.7 --nu1 2 --nu2 0",
        "--relax chebyshev --order 1",
        "--relax chebyshev --order 3 --spectrum 0:1.1",
        "--relax chebyshev --order 30 --spectrum 0.001:1.1",
    ]
    ours, texts, _ = zip(
        *(measure_and_export(f"--coarse galerkin --levels 3 {each}", tmp_path) for each in cycles),
        strict=True,
    )
    negated = [text + "-user_sign -1\n" for text in texts]
    assert factors_in_pcmg([*texts, *negated], tmp_path) == pytest.approx(2 * ours, abs=0.02)


@pytest.mark.parametrize("flags", ["--levels 2", "--levels 3 --omega1 0.5 --nu2 0 --cycle W"])
def test_the_export_states_the_scale_of_the_restriction(flags, tmp_path):
    ours, text, warnings = measure_and_export(f"--omega 0.8 {flags}", tmp_path)
    (divisor,) = re.findall(r"restriction to P\^T / (\d+) with PCMGSetRestriction", warnings)
    text += f"-user_levels {flags.split()[1]}\n"
    ignored, followed = factors_in_pcmg([text, f"{text}-user_divisor {divisor}\n"], tmp_path)
    assert ignored > 1 and followed == pytest.approx(ours, abs=0.02)


def test_weights_by_level_leave_the_users_hierarchy_alone(tmp_path):
    flags = "--coarse galerkin --omega 0.8 --omega1 0.3 --levels"
    _, text, warnings = measure_and_export(f"{flags} 3", tmp_path)
    assert "exactly 3 levels" in warnings and "export again with --levels" in warnings
    built_in("export --from saved.json --levels 4 --to petsc --output deeper.opts", tmp_path)
    ours = built_in("validate --from saved.json --levels 4 --runs 1", tmp_path)["rho_asymptotic"]
    texts = [each + "-user_levels 4\n" for each in (text, (tmp_path / "deeper.opts").read_text())]
    ignored, followed = factors_in_pcmg(texts, tmp_path)
    assert ignored < 1 and followed == pytest.approx(ours, abs=0.02)
