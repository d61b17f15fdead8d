"""Runs tests/release against the installed tree and the wheel."""

import os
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
        return run(interpreter, *command, cwd=tmp_path, env=environment)

    return output_of


def test_the_library(root, prefix, run, tmp_path):
    (library,) = prefix.glob("lib*/**/liblfakit.so")
    flags = [f"-I{prefix}/include", library, f"-Wl,-rpath,{library.parent}"]
    run("c++", "-std=c++20", root / "tests/release/library.cpp", *flags, cwd=tmp_path)
    assert "all checks passed" in run("./a.out", cwd=tmp_path)


@pytest.mark.parametrize("name", ["test_command_line.py", "test_files.py", "test_reproduce.py"])
def test_the_program(name, run_tests):
    assert " passed" in run_tests(sys.executable, name)


def test_the_python_package(python, run_tests):
    assert " passed" in run_tests(python, "test_python_package.py")
