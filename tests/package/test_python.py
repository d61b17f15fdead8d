import os


def test_the_wheel_in_a_new_environment(python, root, prefix, run, tmp_path):
    tests = root / "tests/package/python"
    environment = os.environ | {
        "PYTHONPATH": str(root / "examples"),
        "PYTHONDONTWRITEBYTECODE": "1",
        "LFAKIT_PROGRAM": str(prefix / "bin/lfakit"),
    }
    options = ["-q", "-p", "no:cacheprovider", f"--confcutdir={tests}"]
    assert " passed" in run(python, "-m", "pytest", *options, tests, cwd=tmp_path, env=environment)
