"""Runs the code blocks of the manual, in order, as a reader would.

A `sh` or `python` block is run. A `text` block right after it is the start of its output. A `toml`
block whose first line is `# NAME.toml` is saved under that name. A `cpp` block is compiled and run.
`console` blocks are what installs or tests the project, which the other tests here do.
"""

import os
import re

import pytest

NAMES = [
    "tutorial",
    "walls",
    "model-files",
    "method-files",
    "matrices",
    "literature",
    "python",
    "cpp",
]
PAGES = ["README.md", *(f"docs/{name}.md" for name in NAMES)]


def numbers_and_words(text):
    return [float(x) if re.fullmatch(r"-?\d+\.?\d*", x) else x for x in text.split()]


@pytest.mark.parametrize("page", PAGES)
def test_the_samples_run(page, root, prefix, python, run, tmp_path):
    (tmp_path / "run.sh").symlink_to(root / "run.sh")
    environment = os.environ | {"PATH": f"{prefix / 'bin'}:{os.environ['PATH']}"}
    here = {"cwd": tmp_path, "env": environment}
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", (root / page).read_text(), re.M | re.S)
    assert blocks
    output = ""
    for language, code in blocks:
        if language == "sh":
            output = run("bash", "-euc", code, **here)
        elif language == "python":
            output = run(python, "-c", code, **here)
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


def test_links_lead_somewhere(root):
    for page in [root / "README.md", *root.glob("docs/*.md")]:
        prose = re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)
        for target in re.findall(r"\]\(([^)#:]+)[)#]", prose):
            assert (page.parent / target).exists(), f"{page}: {target}"


def test_the_command_line_page_has_every_flag(root, prefix, run):
    page = (root / "docs/command-line.md").read_text()
    for command in re.findall(r"^  (\w+)  ", run(prefix / "bin/lfakit", "--help"), re.M):
        flags = re.findall(r"^  (--[\w-]+)", run(prefix / "bin/lfakit", command, "--help"), re.M)
        assert [flag for flag in flags if flag not in page] == []
