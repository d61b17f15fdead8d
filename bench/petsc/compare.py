"""The step with 444,931 unknowns, to a residual of 1e-10: lfakit beside what PETSc offers."""

import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

FIELDSPLIT = (
    "-ksp_type fgmres -ksp_gmres_restart 100 -pc_type fieldsplit -pc_fieldsplit_type schur"
    " -pc_fieldsplit_schur_fact_type upper -fieldsplit_u_ksp_type preonly"
    " -fieldsplit_u_pc_type hypre -fieldsplit_p_ksp_type preonly -fieldsplit_p_pc_type bjacobi"
)
AMG = " -fieldsplit_u_pc_hypre_boomeramg_"
LIGHT_AMG = f"{AMG}coarsen_type HMIS{AMG}interp_type ext+i{AMG}P_max 4"
ONE_WAY = f"{AMG}relax_type_down SOR/Jacobi{AMG}relax_type_up backward-SOR/Jacobi{AMG}no_CF"
MUMPS = "-ksp_type fgmres -pc_factor_mat_solver_type mumps -pc_type "

# Several settings of each rival; its fastest one counts.
RIVALS = {
    "fieldsplit, default BoomerAMG": FIELDSPLIT,
    "fieldsplit, one-way sweeps": FIELDSPLIT + ONE_WAY,
    "fieldsplit, HMIS": FIELDSPLIT + LIGHT_AMG,
    "fieldsplit, HMIS, one-way sweeps": FIELDSPLIT + LIGHT_AMG + ONE_WAY,
    "fieldsplit, HMIS, threshold 0.5": FIELDSPLIT + LIGHT_AMG + AMG + "strong_threshold 0.5",
    "MUMPS LDL^T": MUMPS + "cholesky",
    "MUMPS LDL^T, AMF": MUMPS + "cholesky -mat_mumps_icntl_7 2",
    "MUMPS LU": MUMPS + "lu",
}


def command_of(program: Path, arguments: str, ranks: int | None) -> list[str]:
    """With `ranks`, under mpirun."""
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks)]
    return [*(launcher if ranks else []), str(program), *arguments.split()]


def held_megabytes(program: Path, arguments: str, ranks: int | None) -> float:
    """The peak of what all ranks hold together, with the pages that they share counted once."""
    peak = 0
    with subprocess.Popen(command_of(program, arguments, ranks), stdout=subprocess.DEVNULL) as job:
        own = Path(f"/proc/{job.pid}/task/{job.pid}/children")
        while job.poll() is None:
            with contextlib.suppress(OSError, IndexError):  # a process has just ended
                ids = own.read_text().split() if ranks else [str(job.pid)]
                tables = [Path(f"/proc/{each}/smaps_rollup").read_text() for each in ids]
                peak = max(peak, sum(int(table.split("Pss:")[1].split()[0]) for table in tables))
    return peak * 1024 / 1e6


def run(program: Path, arguments: str, ranks: int | None, repeats: int = 1) -> dict[str, float]:
    """The fastest of some runs."""
    command = command_of(program, arguments, ranks)
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} if ranks else {}
    results = []
    for _ in range(repeats):
        result = json.loads(subprocess.check_output(command, env=os.environ | threads))
        if not result["residual"] < 1e-10:
            sys.exit(f"did not converge: {' '.join(command)}")
        results.append(result | {"seconds": result["setup_seconds"] + result["solve_seconds"]})
    return dict(min(results, key=lambda result: result["seconds"]))


def main(programs: Path) -> None:
    cores = len(os.sched_getaffinity(0))
    step = "solve --n 256 --json"
    built_in = run(programs / "lfakit", step, None, repeats=5)

    def report(name: str, result: dict[str, float], processes: int) -> None:
        print(
            f"{name:34} {result['seconds']:6.2f} s {result['iterations']:4} iterations"
            f" {processes * result['peak_memory_bytes'] / 1e6:6.0f} MB"
            f" {result['seconds'] / built_in['seconds']:6.1f} times the built-in time",
            flush=True,
        )

    print(f"On {cores} cores, set-up included. Memory is the ranks times the largest rank's.")
    report("lfakit", built_in, 1)
    report("lfakit-petsc", run(programs / "lfakit-petsc", step, cores, repeats=3), cores)
    for name, options in RIVALS.items():
        report(name, run(programs / "lfakit_petsc_rivals", options, cores), cores)
    alone = held_megabytes(programs / "lfakit", step, None)
    together = held_megabytes(programs / "lfakit-petsc", step, cores)
    print(f"With shared pages counted once: lfakit {alone:.0f} MB, lfakit-petsc {together:.0f} MB")
    for ranks in (1, 2, 4):
        memory = run(programs / "lfakit-petsc", step, ranks)["peak_memory_bytes"]
        print(f"lfakit-petsc on {ranks} ranks: {memory / 1e6:.0f} MB on the largest")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
