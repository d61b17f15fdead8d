"""run.sh, on a stand-in project whose program prints how it was configured."""

import os
import shutil
import subprocess

import pytest

PROJECT = """
cmake_minimum_required(VERSION 3.22)
project(stand_in NONE)
if(DEFINED ENV{MISSING})
  file(WRITE "${CMAKE_BINARY_DIR}/missing-packages.txt" "$ENV{MISSING}")
  message(FATAL_ERROR "not found")
endif()
set(COMPILER "$ENV{CXX}" CACHE STRING "")
file(WRITE "${CMAKE_BINARY_DIR}/bin/lfakit" "#!/bin/sh\\necho '${CMAKE_SOURCE_DIR}|${COMPILER}'")
file(CHMOD "${CMAKE_BINARY_DIR}/bin/lfakit" PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
add_custom_target(lfakit_program)
"""


@pytest.fixture
def checkout(root, tmp_path):
    folder = tmp_path.resolve() / "a checkout"
    shutil.copytree(root / "scripts", folder / "scripts")
    shutil.copy(root / "run.sh", folder)
    (folder / "CMakeLists.txt").write_text(PROJECT)
    mocks = {"sudo": f"touch '{folder}/sudo-ran'; exit 1", "apt-get": "exit 1", "id": "echo 1000"}
    (folder / "mocks").mkdir()
    for name, code in mocks.items():
        (folder / "mocks" / name).write_text(f"#!/bin/sh\n{code}\n")
        (folder / "mocks" / name).chmod(0o755)
    return folder


def run_script(checkout, argument="--version", **variables):
    environment = {"PATH": f"{checkout}/mocks:{os.environ['PATH']}", "HOME": str(checkout)}
    return subprocess.run(
        [checkout / "run.sh", argument], env=environment | variables, capture_output=True, text=True
    )


def test_a_copy_builds_its_own_sources(checkout):
    assert run_script(checkout).stdout == f"{checkout}|\n"
    copy = shutil.copytree(checkout, checkout.with_name("copy"))
    assert run_script(copy).stdout == f"{copy}|\n"


def test_a_change_of_compiler_is_noticed(checkout):
    for compiler in ["c++", "env c++", "env g++", "g++ -O1", "g++ -O2"]:
        assert run_script(checkout, CXX=compiler).stdout == f"{checkout}|{compiler}\n"


@pytest.mark.parametrize("limit", ["0", "-1", "abc", "2 4"])
def test_a_bad_limit_on_jobs_is_named(checkout, limit):
    done = run_script(checkout, CMAKE_BUILD_PARALLEL_LEVEL=limit)
    assert done.returncode == 2 and "CMAKE_BUILD_PARALLEL_LEVEL" in done.stderr
    assert not (checkout / "build").exists()


@pytest.mark.parametrize("modules", ["", "gcc/13"])
def test_without_root_it_offers_conda(checkout, modules):
    done = run_script(checkout, MISSING="libnlopt-cxx-dev", LOADEDMODULES=modules)
    assert done.returncode == 1
    assert "libnlopt-cxx-dev" in done.stderr and "micromamba create" in done.stderr
    assert (checkout / "sudo-ran").exists() == (not modules)


def test_help_lists_its_own_commands(checkout):
    done = run_script(checkout, "--help")
    assert "./run.sh wheel" in done.stderr and done.stdout == f"{checkout}|\n"
