"""Whole commands of this build beside those of release 0.1.0, taking turns, with their answers.

Arguments: the two programs, and then any names of cases.
"""

import json
import subprocess
import sys
import time
from typing import Any

STEP_VANKA = "solve --n 256 --relax vanka --gamma 2"
MAP = "sweep --relax vanka --gamma 2 --vary omega0=0.02:1:50 --vary omega1=0.02:1:50"

# The command, the key of its answer, and how often to run it.
CASES = {
    "analyze": ("analyze --relax bs", "rho_hat", 40),
    "optimize-7": ("optimize --relax bs", "rho_hat", 3),
    "optimize-3": ("optimize --relax vanka --gamma 2", "rho_hat", 3),
    "optimize-3d": ("optimize --dim 3 --relax bs --no-check", "rho_hat", 1),
    "validate": ("validate --relax vanka --gamma 2", "rho_asymptotic", 2),
    "tune": ("tune --relax bs --cycle V", "rho_asymptotic", 1),
    "sweep": (MAP, "points", 2),
    "colours": ("analyze --relax coloured-vanka --colours 4", "rho_hat", 1),
    "step-bs": ("solve --n 256", "iterations", 7),
    "step-vanka": (STEP_VANKA, "iterations", 5),
}


def timed(program: str, command: str, jobs: int = 1) -> tuple[float, dict[str, Any]]:
    """For a solve, the seconds of its set-up and iterations; else those of the whole process."""
    words = [program, *command.split(), "--json"]
    start = time.perf_counter()
    processes = [subprocess.Popen(words, stdout=subprocess.PIPE) for _ in range(jobs)]
    outputs = [process.communicate()[0] for process in processes]
    seconds = time.perf_counter() - start
    result = json.loads(outputs[0])
    if "solve_seconds" in result and jobs == 1:
        return result["setup_seconds"] + result["solve_seconds"], result
    return seconds, result


def compare(name: str, programs: list[str]) -> None:
    command, key, repeats = CASES[name]
    rounds = [[timed(program, command) for program in programs] for _ in range(repeats)]
    old, new = (min(seconds for seconds, _ in runs) for runs in zip(*rounds, strict=True))
    before, now = (result[key] for _, result in rounds[0])
    if key == "points":
        gap = max(abs(a["rho_hat"] - b["rho_hat"]) for a, b in zip(before, now, strict=True))
        answers = f"differ by {gap:.0e} at most"
    else:
        answers = f"{before:.4g}, now {now:.4g}"
    print(f"| `{command}` | {old:.3g} s | {new:.3g} s | {old / new:.1f} | {answers} |", flush=True)


def share_cores(programs: list[str]) -> None:
    for command in ("solve --n 512", "validate --relax bs --levels 5 --runs 20"):
        ratios = []
        for program in programs:
            start = time.perf_counter()
            timed(program, command)
            alone = time.perf_counter() - start
            ratios.append(timed(program, command, jobs=2)[0] / alone)
        print(f"Two jobs of `{command}` take {ratios[1]:.1f} times one; before, {ratios[0]:.1f}")


if __name__ == "__main__":
    print("| Command | 0.1.0 | Now | Times faster | Answers |")
    for case in sys.argv[3:] or [*CASES, "sharing"]:
        share_cores(sys.argv[1:3]) if case == "sharing" else compare(case, sys.argv[1:3])
