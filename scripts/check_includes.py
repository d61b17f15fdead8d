"""Checks that includes point the way docs/architecture.md says, and lists those that do not."""

import re
import sys
from pathlib import Path

# A folder may include itself, the public headers and the folders before it.
LAYERS = [
    "support",
    "model",
    "method",
    "assembly",
    "lfa",
    "solvers",
    "optimize",
    "studies",
    "report",
    "apps",
]

# These may include less.
ONLY = {
    "include/": [],
    # The solver is evidence for the analysis only as long as it knows no symbol.
    "solvers/": ["support/", "model/", "method/", "assembly/", "solvers/"],
    "optimize/minimax/": ["support/", "optimize/minimax/"],
    "lfa/symbol/": ["support/", "model/", "method/", "lfa/symbol/"],
    "lfa/search/": ["support/", "model/", "method/", "lfa/symbol/", "lfa/search/"],
    # What the programs need of multigrid, a C++ user needs too.
    "apps/petsc/": ["support/", "report/", "apps/", "solvers/petsc/"],
    "apps/": ["support/", "report/", "apps/"],
    "python/": ["support/", "report/", "apps/", "python/"],
    "reference/brute": ["support/", "reference/"],
}


def allowed(source: str) -> list[str]:
    for prefix, folders in ONLY.items():
        if source.startswith(prefix):
            return folders
    top = source.split("/")[0]
    reach = LAYERS.index(top) + 1 if top in LAYERS else len(LAYERS)
    return [f"{folder}/" for folder in [*LAYERS[:reach], top]]


def main() -> int:
    root = Path(__file__).resolve().parent.parent
    faults = []
    for folder in ["include", *LAYERS, "python", "reference"]:
        for path in sorted((root / folder).rglob("*.[ch]pp")):
            source = path.relative_to(root).as_posix()
            for header in re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE):
                if not header.startswith(("lfakit/", *allowed(source))):
                    faults.append(f"{source} may not include {header}")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
