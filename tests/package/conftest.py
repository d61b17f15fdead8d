"""What a user has without a checkout: an installed lfakit, and a wheel in a new environment."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]

collect_ignore = ["python"]  # test_python.py runs those in the new environment

# A background job ignores Ctrl-C, and so would the programs whose stopping is tested.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def run():
    def output_of(*command, **options):
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
        assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
        return done.stdout

    return output_of


@pytest.fixture(scope="session")
def prefix(tmp_path_factory, run):
    """Installed in one place and then moved, to show that it is relocatable."""
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", ROOT / "build", "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="session")
def git_url(tmp_path_factory, run):
    """A repository that holds the working tree as it is now."""
    folder = tmp_path_factory.mktemp("git") / "lfakit"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", "build", "build-*"))
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init", "-b", "main"], ["add", "."], [*identity, "commit", "-m", "Snapshot"]):
        run("git", *command, cwd=folder)
    return folder.as_uri()


@pytest.fixture(scope="session")
def wheel(tmp_path_factory, run, git_url):
    folder = tmp_path_factory.mktemp("wheel")
    if "LFAKIT_WHEEL" in os.environ:
        return Path(shutil.copy(os.environ["LFAKIT_WHEEL"], folder))
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", folder, f"git+{git_url}")
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="session")
def python(run, wheel):
    """A new environment that has installed the wheel."""
    run(sys.executable, "-m", "venv", wheel.parent / "venv")
    python = wheel.parent / "venv/bin/python"
    tools = ["pytest", "scikit-fem", "pyamg", "pandas", "matplotlib", "nbclient", "ipykernel"]
    run(python, "-m", "pip", "install", "--no-compile", wheel, *tools)
    return python
