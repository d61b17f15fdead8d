"""Runs tests/release against the installed tree and the wheel."""

import csv
import os
import shutil
import sys

import pytest


@pytest.fixture
def run_tests(root, prefix, run, tmp_path):
    def output_of(interpreter, name):
        environment = os.environ | {
            "PYTHONDONTWRITEBYTECODE": "1",
            "LFAKIT_PROGRAM": str(prefix / "bin/lfakit"),
        }
        command = ["-m", "pytest", "-q", "-p", "no:cacheprovider", root / "tests/release" / name]
        command += ["--basetemp", tmp_path / "files"]
        return run(interpreter, *command, cwd=tmp_path, env=environment)

    return output_of


@pytest.mark.parametrize(
    "name", ["library.cpp", "17fb92a/types.cpp", "17fb92a/calls.cpp", "17fb92a/eigen.cpp"]
)
def test_the_library(name, root, prefix, run, tmp_path):
    """tests/petsc runs 17fb92a/petsc.cpp, which needs the PETSc component."""
    (library,) = prefix.glob("lib*/**/liblfakit.so")
    flags = [f"-I{prefix}/include", library, f"-Wl,-rpath,{library.parent}"]
    if name.endswith("eigen.cpp"):
        flags += run("pkg-config", "--cflags", "eigen3").split()
    source = root / "tests/release" / name
    shutil.copytree(source.parent, tmp_path, dirs_exist_ok=True)
    run("c++", "-std=c++20", source, *flags, cwd=tmp_path)
    assert "all checks passed" in run("./a.out", cwd=tmp_path)


@pytest.mark.parametrize(
    "name", ["test_command_line.py", "test_files.py", "17fb92a/test_program_17fb92a.py"]
)
def test_the_program(name, run_tests):
    assert " passed" in run_tests(sys.executable, name)


def test_reproduce(run_tests, tmp_path):
    """It is slow, so the release's run serves today's checks too."""
    assert " passed" in run_tests(sys.executable, "test_reproduce.py")
    table = next(tmp_path.glob("files/*/table.csv"))
    rows = list(csv.DictReader(table.read_text().splitlines()))
    compared = [row["section"] for row in rows if row["published"]]
    assert compared.count("two-grid") + compared.count("one-relaxation") == 36
    assert compared.count("multilevel") == 48
    for row in rows:
        if row["section"] == "step" or row["quantity"] == "measured":
            assert row["flagged"] == "no"
    assert [row["flagged"] for row in rows if row["quantity"] == "best tau"] == ["yes"]
    assert "step,n = 8,unknowns,515,515,no" in table.read_text()

    walls = {row["quantity"]: float(row["computed"]) for row in rows if row["section"] == "walls"}
    assert walls["measured, our weights"] < walls["measured, the paper's"] / 2
    assert walls["predicted with walls"] == pytest.approx(walls["measured, our weights"], abs=0.02)
    page = (table.parent / "report/index.html").read_text()
    assert "Sensitivity" in page and "src=" not in page and "href=" not in page


@pytest.mark.parametrize("name", ["test_python_package.py", "17fb92a/test_package_17fb92a.py"])
def test_the_python_package(name, python, run_tests):
    assert " passed" in run_tests(python, name)
