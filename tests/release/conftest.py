"""The program under test is the one that LFAKIT_PROGRAM names."""

import json
import os
import subprocess

import pytest
from schema_1 import ANSWERS, faults

# On a busy machine, threads that spin while they wait slow these small problems many times over.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")


@pytest.fixture(scope="session")
def program():
    return os.path.abspath(os.environ["LFAKIT_PROGRAM"])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def call(program):
    def output_of(line, *words, status=0):
        command = [program, *line.split(), *map(str, words)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=900)
        assert done.returncode == status, f"{command}\n{done.stdout}\n{done.stderr}"
        assert status == 0 or done.stderr
        return done.stdout

    return output_of


@pytest.fixture
def ask(call):
    """Runs a command with --json, and checks the keys and types of every answer."""

    def json_of(line, *words, status=0):
        answer = json.loads(call(line, *words, "--json", status=status))
        assert faults(answer, ANSWERS[line.split()[0]]) == []
        assert answer["schema"] == 1
        return answer

    return json_of
