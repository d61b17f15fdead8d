"""scikit-build-core, with a wheel that runs on machines that lack the build's packages.

On Linux, auditwheel copies in each shared library that the platform does not promise, under a name
of its own, and sets the platform tag. Their licences are then taken from the packages that they
came from. Elsewhere the wheel is for the machine that built it.
"""

import importlib.metadata
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from scikit_build_core import build

build_editable = build.build_editable
build_sdist = build.build_sdist
get_requires_for_build_editable = build.get_requires_for_build_editable
get_requires_for_build_sdist = build.get_requires_for_build_sdist
get_requires_for_build_wheel = build.get_requires_for_build_wheel
prepare_metadata_for_build_editable = build.prepare_metadata_for_build_editable
prepare_metadata_for_build_wheel = build.prepare_metadata_for_build_wheel

# Of the libraries that are compiled in, by a file that shows their package.
HEADERS = [
    "signature_of_eigen3_matrix_library",
    "nlohmann/json.hpp",
    "fmt/format.h",
    "toml++/toml.h",
]


def _output(*command: str | Path) -> str:
    if shutil.which(str(command[0])) is None:
        return ""
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def _run(module: str, *arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", module, *arguments], check=True)


def _conda_licences(name: str) -> dict[str, Path]:
    """They stay in conda's cache of packages, to which the environments' records point."""
    files = {}
    paths = [os.environ.get(variable, "") for variable in ("CONDA_PREFIX", "CMAKE_PREFIX_PATH")]
    prefixes = {prefix for path in paths for prefix in path.split(os.pathsep) if prefix}
    for record in [file for prefix in prefixes for file in Path(prefix).glob("conda-meta/*.json")]:
        package = json.loads(record.read_text())
        if any(path.endswith(f"/{name}") for path in package.get("files", [])):
            folder = Path(package.get("extracted_package_dir", ""), "info/licenses")
            for path in filter(Path.is_file, folder.rglob("*")):
                files["-".join([package["name"], *path.relative_to(folder).parts])] = path
    return files


def _licences(name: str) -> dict[str, Path]:
    """Those of the package that has a file of this name, by the names to keep them under."""
    if files := _conda_licences(name):
        return files
    for line in _output("dpkg-query", "--search", f"/usr/*/{name}").splitlines():
        package = line.partition(":")[0]
        notice = Path("/usr/share/doc", package, "copyright")
        if notice.is_file():
            files[f"{package}.txt"] = notice
            cited = re.findall(r"/usr/share/common-licenses/[\w.+-]*\w", notice.read_text())
            files |= {f"{Path(path).name}.txt": Path(path) for path in cited}
    for path in [*Path("/usr/lib64").glob(name), *Path("/usr/include").glob(f"**/{name}")]:
        for line in _output("rpm", "--query", "--licensefiles", "--file", path).splitlines():
            files["-".join(Path(line).parts[-2:])] = Path(line)
    return {kept: path for kept, path in files.items() if path.is_file()}


def _add_licences(names: Iterable[str], folder: Path) -> None:
    folder.mkdir(parents=True)
    for file in importlib.metadata.files("pybind11") or []:
        if file.name == "LICENSE":
            (folder / "pybind11.txt").write_text(file.read_text())
    for name in names:
        found = _licences(name)
        if not found:
            print(f"warning: no licence of {name} was found; add it to share this wheel")
        for kept, path in found.items():
            shutil.copyfile(path, folder / kept)


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    if sys.platform != "linux":
        return str(build.build_wheel(wheel_directory, config_settings, metadata_directory))
    with tempfile.TemporaryDirectory() as scratch:
        plain, repaired, unpacked, done = (Path(scratch, name) for name in "abcd")
        name = build.build_wheel(str(plain), config_settings, metadata_directory)
        _run("auditwheel", "repair", "--wheel-dir", repaired, plain / name)
        _run("wheel", "unpack", "--dest", unpacked, *repaired.iterdir())
        (root,) = unpacked.iterdir()
        bundled = [re.sub(r"-[0-9a-f]{8}\.", ".", path.name) for path in root.glob("*.libs/*")]
        if "-static-libstdc++" in os.environ.get("LDFLAGS", ""):
            bundled.append("libstdc++.so.6")
        _add_licences(bundled + HEADERS, next(root.glob("*.dist-info")) / "licenses/bundled")
        done.mkdir()
        _run("wheel", "pack", "--dest-dir", done, root)
        (wheel,) = done.iterdir()
        shutil.move(wheel, Path(wheel_directory, wheel.name))
        return wheel.name
