"""Poisson on a million unknowns, to a relative residual of 1e-8: lfakit beside hypre's PFMG."""

import json
import os
import subprocess
import sys
from pathlib import Path

MESHES = ["1024,1024", "96,96,112"]
CYCLES = [
    "--relax red-black --omega 1.15 --solver stationary",
    "--relax chebyshev --order 3 --solver stationary",
    "--relax jacobi --omega 0.85 --nu1 2 --nu2 2 --solver cg",
]
REPEATS = 3


def ours(programs: Path, mesh: str, cycle: str) -> tuple[float, int, str]:
    line = f"solve --model poisson --dim {mesh.count(',') + 1} --n {mesh} --rhs 1 --rtol 1e-8"
    words = f"{line} --cycle V {cycle} --json".split()
    result = json.loads(subprocess.check_output([programs / "lfakit", *words]))
    return result["setup_seconds"] + result["solve_seconds"], result["iterations"], cycle


def theirs(programs: Path, mesh: str) -> list[tuple[float, int, str]]:
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe"]
    ranks = ["-n", str(len(os.sched_getaffinity(0)))]
    command = [*launcher, *ranks, str(programs / "lfakit_pfmg"), *mesh.split(",")]
    results = map(json.loads, subprocess.check_output(command).splitlines())
    return [(each["seconds"], each["iterations"], each["setting"]) for each in results]


def main(programs: Path) -> None:
    for mesh in MESHES:
        own = min(ours(programs, mesh, cycle) for cycle in CYCLES * REPEATS)
        rival = min(min(theirs(programs, mesh)) for _ in range(REPEATS))
        for name, (seconds, iterations, setting) in (("lfakit", own), ("PFMG", rival)):
            print(f"{mesh:10} {name:7} {seconds:.3f} s {iterations:3} iterations  {setting}")
        print(f"{mesh:10} lfakit is {rival[0] / own[0]:.1f} times faster", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
