"""The wheel, as its users have it."""

import os
import re
import sys
import zipfile

import pytest

SCRIPT = """
import numpy as np
import lfakit

best = lfakit.optimize(model="poisson", const={"eps": 0.5}, bounds={"omega": (0.5, 1.5)})
factor: float = lfakit.validate(from_=best, n=32, omega2=np.float64(1), threads=1).rho
method = lfakit.Method([lfakit.Step("zebra", "w", axis="y")], weights={"w": 1})
symbols = lfakit.Symbols(model=lfakit.Model.from_stencil([-1, 2, -1]), method=method)
S = 1 - 0.5 * symbols.operator()
factor = lfakit.supremum(S @ symbols.coarse_correction() @ S).value
"""


def test_the_wheel_in_a_new_environment(python, root, prefix, run, tmp_path):
    tests = root / "tests/package/python"
    environment = os.environ | {
        "PYTHONPATH": str(root / "examples"),
        "PYTHONDONTWRITEBYTECODE": "1",
        "LFAKIT_PROGRAM": str(prefix / "bin/lfakit"),
    }
    options = ["-q", "-p", "no:cacheprovider", f"--confcutdir={tests}"]
    assert " passed" in run(python, "-m", "pytest", *options, tests, cwd=tmp_path, env=environment)


def test_it_has_the_program(python, run):
    for program in ([python.with_name("lfakit")], [python, "-m", "lfakit"]):
        assert "0.122" in run(*program, "analyze", "--relax", "vanka", "--gamma", "2")
    assert run("sh", "-c", f"{python} -m lfakit analyze --nu1 x 2>/dev/null; echo $?") == "2\n"


def test_it_brings_each_library_once_with_its_licence(wheel, python, run):
    assert "manylinux" in wheel.name
    names = zipfile.ZipFile(wheel).namelist()
    libraries = re.findall(r"lfakit\.libs/lib(\w+)-[0-9a-f]{8}\.so", "\n".join(names))
    assert "nlopt" in "".join(libraries) and len(set(libraries)) == len(libraries)
    assert len([name for name in names if ".so" in name]) == len(libraries) + 1
    licences = " ".join(name for name in names if "/licenses/bundled/" in name)
    for name in [*libraries, "eigen", "nlohmann", "pybind11", "LGPL"]:
        assert name.split("_")[0] in licences
    (module,) = python.parents[1].glob("lib/*/site-packages/lfakit/_core*.so")
    from_system = re.findall(r"^\s+lib([\w+]+)\.so\S* =>", run("ldd", module), re.M)
    of_glibc = {"c", "m", "pthread", "dl", "rt"}  # separate libraries before glibc 2.34
    assert set(from_system) <= of_glibc | {"z", "stdc++", "gcc_s"}


def test_openmp_settings_pin_neither_the_interpreter_nor_our_threads(python, run):
    code = """if True:
        import ctypes, os, sys
        cores = os.sched_getaffinity(0)
        if sys.argv[1] == "beside":
            ctypes.CDLL("libgomp.so.1")  # which binds this thread to one core
        own = os.sched_getaffinity(0)
        import lfakit
        lfakit.validate(n=32, runs=4)
        threads = [int(name) for name in os.listdir("/proc/self/task")]
        used = set().union(*map(os.sched_getaffinity, threads))
        print(os.sched_getaffinity(0) == own, used == cores)
    """
    settings = {"OMP_PROC_BIND": "true", "OMP_PLACES": "threads", "OPENBLAS_NUM_THREADS": "1"}
    for openmp in ("alone", "beside"):
        assert run(python, "-c", code, openmp, env=os.environ | settings) == "True True\n"


def test_mypy_checks_a_script(python, run, tmp_path):
    check = [sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "script.py"]
    (tmp_path / "script.py").write_text(SCRIPT)
    run(*check, cwd=tmp_path)
    (tmp_path / "script.py").write_text(SCRIPT.replace("const=", "konst="))
    with pytest.raises(AssertionError, match='Unexpected keyword argument "konst"'):
        run(*check, cwd=tmp_path)


def test_bddc_from_symbols(python, root, run):
    """The values are those of Thompson, Brown and He's draft, and of Thompson's dissertation."""
    assert run(python, root / "examples/bddc.py").split() == ["4.444", "0.121"]


def test_the_notebook_runs(python, root, run, tmp_path):
    code = """if True:
        import nbclient, nbformat, sys
        notebook = nbformat.read(sys.argv[1], 4)
        def printed():
            outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
            return [output.get("text") or sorted(output.data) for output in outputs]
        saved = printed()
        nbclient.execute(notebook, coalesce_streams=True)
        assert printed() == saved, printed()
        print(saved)
    """
    environment = os.environ | {"PATH": f"{python.parent}:{os.environ['PATH']}"}
    notebook = root / "examples/own_smoother.ipynb"
    assert "image/png" in run(python, "-c", code, notebook, cwd=tmp_path, env=environment)
