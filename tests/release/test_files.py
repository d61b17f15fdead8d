"""Model files and JSON that release 0.1.0 wrote still open, and give the factors that it gave."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

HERE = Path(__file__).resolve().parent
CASES = list(csv.DictReader((HERE / "factors.csv").read_text().splitlines()))


def test_every_file_has_a_factor():
    files = [*HERE.glob("models/*"), *HERE.glob("saved/*")]
    assert {str(file.relative_to(HERE)) for file in files} == {case["file"] for case in CASES}


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['flags']}".strip())
def test_the_file_gives_its_factor(case, ask):
    file = Path(shutil.copy(HERE / case["file"], "."))
    line = f"analyze {'--from' if file.suffix == '.json' else '--model'} {file} {case['flags']}"
    answer = ask(line)
    # The supremum comes from a search; the factor on a grid is determined.
    assert answer["rho_hat"] == approx(float(case["rho_hat"]), abs=1e-4)
    assert ask(line, "--grid", 24)["rho_hat"] == approx(float(case["rho_hat_grid_24"]), abs=1e-6)
    if file.suffix == ".json":
        saved = json.loads(file.read_text())
        for part in ("model", "cycle", "parameters"):
            kept = {key: value for key, value in (saved[part] or {}).items() if key != "source"}
            assert {key: answer[part][key] for key in kept} == kept


@pytest.mark.parametrize(
    "command",
    [
        "optimize --no-check",
        "validate --n 8 --runs 1",
        "tune --n 8 --runs 1",
        "sweep --vary omega=0.5:1:2",
        "show",
    ],
)
def test_other_commands_open_saved_json(command, ask):
    answer = ask(command, "--from", HERE / "saved/analyze-block-jacobi.json")
    assert (answer["model"]["name"], answer["cycle"]["block"]) == ("poisson", [2, 1])


def test_solve_opens_saved_json(ask):
    answer = ask("solve --n 8 --from", HERE / "saved/analyze-vanka.json")
    assert answer["converged"] and answer["cycle"]["relax"] == "vanka"
