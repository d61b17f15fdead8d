import json
import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest

FIRST_EXAMPLE = ["analyze", "--relax", "vanka", "--gamma", "2", "--json"]


def test_the_installed_program_computes_a_factor(prefix, run, tmp_path):
    assert run(prefix / "bin/lfakit", "--version").startswith("lfakit 0.")
    answer = json.loads(run(prefix / "bin/lfakit", *FIRST_EXAMPLE, cwd=tmp_path))
    assert answer["rho_hat"] == pytest.approx(0.122, abs=5e-4)
    assert "liblfakit" not in run("ldd", prefix / "bin/lfakit")  # so it can be moved anywhere


def test_the_library_exports_no_internals(prefix, run):
    (library,) = prefix.glob("lib*/**/liblfakit.so")
    names = run("nm", "--dynamic", "--defined-only", "--demangle", library).splitlines()
    assert any("lfakit::analyze(" in name for name in names)
    assert [name for name in names if "detail::" in name.split("(")[0]] == []


def test_the_consumer_project(root, prefix, run, tmp_path):
    found = f"-DCMAKE_PREFIX_PATH={prefix}"
    run("cmake", "-S", root / "examples/consumer", "-B", tmp_path, "-G", "Ninja", found)
    run("cmake", "--build", tmp_path)
    assert "published weights: predicted 0.122" in run(tmp_path / "consumer")


def test_the_consumer_project_fetches(root, git_url, run, tmp_path):
    """Short of compiling the library once more, which takes minutes."""
    fetched = f"-DLFAKIT_GIT_URL={git_url}"
    run("cmake", "-S", root / "examples/consumer", "-B", tmp_path, "-G", "Ninja", fetched)
    commands = run("ninja", "-C", tmp_path, "-t", "commands", "consumer").splitlines()
    assert "liblfakit.so" in commands[-1]
    run("ninja", "-C", tmp_path, "CMakeFiles/consumer.dir/main.cpp.o")


def test_the_debian_package(root, run, tmp_path):
    run("cpack", "--config", root / "build/CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libnlopt", "libboost-program-options"))
    assert "petsc" not in depends
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    answer = json.loads(run(tmp_path / "root/usr/bin/lfakit", *FIRST_EXAMPLE))
    assert answer["rho_hat"] == pytest.approx(0.122, abs=5e-4)


@pytest.mark.parametrize(
    ("flags", "kind", "cells"),
    [("--n 8", "quad", 192), ("--dim 3 --problem cavity --n 4 --omega 0.7", "hexahedron", 512)],
)
def test_meshio_opens_the_flow(flags, kind, cells, prefix, run, tmp_path):
    run(prefix / "bin/lfakit", "solve", *flags.split(), "--output", tmp_path / "flow.vtu")
    mesh = meshio.read(tmp_path / "flow.vtu")
    assert len(mesh.cells_dict[kind]) == cells
    assert mesh.point_data["pressure"].shape == (len(mesh.points),)
    assert np.max(mesh.point_data["velocity"][:, 0]) == pytest.approx(
        0.25 if kind == "quad" else 1, abs=1e-3
    )


@pytest.mark.parametrize(
    "command",
    [
        "analyze --model poisson --dim 1",
        "analyze --model poisson --dim 3 --omega 2",
        "analyze --levels 3",
        "sweep --model poisson --vary omega=0.5:1.5:5 --measure --n 8",
        "sweep --model poisson --vary omega=2:3:2 --vary eps=0.1:1:2",
        "validate --n 8 --runs 1 --omega 3",
        "solve --n 8",
        "solve --dim 3 --problem cavity --n 4 --omega 0.7",
    ],
)
def test_plots_are_well_formed(command, prefix, run, tmp_path):
    run(prefix / "bin/lfakit", *command.split(), "--plot", tmp_path / "plot.svg")
    svg = ElementTree.parse(tmp_path / "plot.svg").getroot()
    assert len(svg.findall(".//{*}text")) > 8
    values = " ".join(value for element in svg.iter() for value in element.attrib.values())
    assert "nan" not in values and "inf" not in values
