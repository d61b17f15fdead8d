"""Runs the code blocks of the manual, in order, as a reader would.

A `sh` block is run, and so is a `python` block, after those above it on the page. A `text`
block right after it is the start of its output. A `toml` block whose first line is `# NAME.toml` is
saved under that name. A `cpp` block is compiled, and run if it is a program.
`console` blocks are what installs or tests the project, which the other tests here do.
"""

import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ALL_PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
SAMPLE = re.compile(r"^```(sh|python|cpp)$", re.M)
PAGES = [str(page.relative_to(ROOT)) for page in ALL_PAGES if SAMPLE.search(page.read_text())]


def numbers_and_words(text):
    return [float(x) if re.fullmatch(r"-?\d+\.?\d*", x) else x for x in text.split()]


@pytest.mark.parametrize("page", PAGES)
def test_the_samples_run(page, root, prefix, python, run, tmp_path):
    (tmp_path / "run.sh").symlink_to(root / "run.sh")
    # The tutorial gets the program of the wheel, and the other pages the installed one.
    programs = python.parent if "tutorial" in page else prefix / "bin"
    environment = os.environ | {"PATH": f"{programs}:{os.environ['PATH']}"}
    here = {"cwd": tmp_path, "env": environment}
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", (root / page).read_text(), re.M | re.S)
    scripts = [code for language, code in blocks if language == "python"]
    if scripts:
        (tmp_path / "sample.py").write_text('print(end="\\f")\n'.join(scripts))
        printed = run(python, "sample.py", **here).split("\f")
    output = ""
    for language, code in blocks:
        if language == "sh":
            output = run("bash", "-euc", code, **here)
        elif language == "python":
            output = printed.pop(0)
        elif language == "cpp" and "int main" not in code:
            includes = [f"-I{root}", f"-I{root}/include"]
            run("c++", "-std=c++20", "-fsyntax-only", *includes, "-xc++", "-", input=code)
        elif language == "cpp":
            (tmp_path / "sample.cpp").write_text(code)
            (library,) = prefix.glob("lib*/**/liblfakit.so")
            flags = [f"-I{prefix}/include", library, f"-Wl,-rpath,{library.parent}"]
            run("c++", "-std=c++20", "sample.cpp", *flags, **here)
            output = run("./a.out", **here)
        elif language == "toml" and (name := re.match(r"# (\S+\.toml)\n", code)):
            (tmp_path / name[1]).write_text(code)
        elif language == "text":
            shown = numbers_and_words(code)
            # Searches may end a little differently on another processor.
            assert numbers_and_words(output)[: len(shown)] == pytest.approx(shown, abs=2e-3)


def test_links_lead_somewhere():
    for page in ALL_PAGES:
        prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
        for target in re.findall(r"\]\(([^)#:]+)[)#]", prose):
            assert (page.parent / target).exists(), f"{page}: {target}"


def test_the_command_line_page_has_every_flag(root, prefix, run):
    page = (root / "docs/command-line.md").read_text()
    for command in re.findall(r"^  (\w+)  ", run(prefix / "bin/lfakit", "--help"), re.M):
        flags = re.findall(r"^  (--[\w-]+)", run(prefix / "bin/lfakit", command, "--help"), re.M)
        assert [flag for flag in flags if flag not in page] == []
