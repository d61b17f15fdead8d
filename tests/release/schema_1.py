"""The keys of schema 1 and their types. An answer may have more keys than these.

A dict is an object, {str: T} one with any keys, [T] an array, and a tuple a choice.
"""

NUMBERS = {str: float}
MODEL = {
    "name": str,
    "dim": int,
    "degree": (int, None),
    "constants": NUMBERS,
    "stretch": ([float], None),
    "n": (int, None),
    "source": (str, None),
}
CYCLE = {
    "relax": str,
    "nu1": int,
    "nu2": int,
    "gamma": (int, str, None),
    "inner_sweeps": ([int], None),
    "levels": int,
    "cycle": str,
    "coarse": str,
    "coarsening": [int],
    "coarse_degree": (int, None),
}
BARE = {"schema": int, "model": None, "cycle": None, "parameters": None, "warnings": [str]}
SETUP = BARE | {"model": MODEL, "cycle": CYCLE, "parameters": NUMBERS, "parameters_source": str}
MESH = {"problem": str, "n": int}
MEASUREMENT = {
    "rho": float,
    "rho_asymptotic": float,
    "iterations": (int, None),
    "fgmres_iterations": (int, None),
    "diverges": bool,
}
STENCILS = [
    {"row": str, "at": [float], "column": str, "entries": [{"offset": [float], "value": float}]}
]
SYMBOL = {"real": [[float]], "imag": [[float]]}
CHECK = {
    "problem": (str, None),
    "n": (int, None),
    "levels": int,
    "cycle": str,
    "rho_hat": (float, None),
    "rho": (float, None),
    "much_worse": bool,
}
RANKED = {
    "cycle": CYCLE,
    "parameters": NUMBERS,
    "iterations": (int, None),
    "seconds": (float, None),
}
GALLERY_MODEL = {
    "name": str,
    "description": str,
    "dimensions": [int],
    "fields": [str],
    "constants": NUMBERS,
    "degree": (int, None),
    "relax": str,
    "relaxations": [str],
}
RESULT = {
    "section": str,
    "row": str,
    "quantity": str,
    "published": (float, None),
    "computed": (float, None),
    "flagged": bool,
}

ANSWERS = {
    "analyze": {
        **SETUP,
        "rho_hat": float,
        "theta": [float],
        "limit_at_zero": bool,
        "smoothing_factor": (float, None),
        "h_ellipticity": (float, None),
        "grid": (int, None),
        "evaluations": int,
    },
    "optimize": {
        **SETUP,
        "rho_hat": float,
        "rho_hat_robust": (float, None),
        "smoothing_factor": (float, None),
        "grid": (int, None),
        "evaluations": int,
        "interrupted": bool,
        "optima": [{"parameters": NUMBERS, "factor": float}],
        "ranges": {str: [float]},
        "checks": [CHECK],
    },
    "validate": {
        **SETUP,
        **MESH,
        **MEASUREMENT,
        "rho_hat": (float, None),
        "rho_hat_levels": int,
        "rho_hat_two_grid": (float, None),
        "rho_hat_mesh": (float, None),
        "verdict": str,
        "residuals": [float],
    },
    "tune": {
        **SETUP,
        **MESH,
        **MEASUREMENT,
        "given": (MEASUREMENT, None),
        "finer": (MEASUREMENT | {"n": int, "levels": int}, None),
        "ranking": ([RANKED], None),
        "evaluations": int,
        "interrupted": bool,
    },
    "solve": {
        **SETUP,
        **MESH,
        "unknowns": int,
        "iterations": int,
        "converged": bool,
        "residual": float,
        "residuals": [float],
        "setup_seconds": float,
        "solve_seconds": float,
        "peak_memory_bytes": float,
    },
    "sweep": SETUP | {"points": [{"rho_hat": (float, None)}]},
    "show": {
        **SETUP,
        "n": int,
        "fields": [str],
        "stencils": STENCILS,
        "low_order_stencils": (STENCILS, None),
        "theta": ([float], None),
        "symbols": ({"operator": SYMBOL, "cycle": (SYMBOL, None)}, None),
    },
    "import": BARE | {"model": MODEL},
    "models": BARE | {"models": [GALLERY_MODEL]},
    "reproduce": BARE | {"quick": bool, "html": str, "csv": str, "results": [RESULT]},
}


def faults(value, kind, at=""):
    """The places where a value is not of its kind."""
    if isinstance(kind, tuple):
        return min((faults(value, each, at) for each in kind), key=len)
    if isinstance(kind, dict) and isinstance(value, dict):
        kinds = dict.fromkeys(value, kind[str]) if str in kind else kind
        found = [f"{at}/{key} is missing" for key in kinds if key not in value]
        for key in kinds.keys() & value.keys():
            found += faults(value[key], kinds[key], f"{at}/{key}")
        return found
    if isinstance(kind, list) and isinstance(value, list):
        return [fault for item in value for fault in faults(item, kind[0], f"{at}[]")]
    fits = value is None if kind is None else type(value) is kind
    return [] if fits or (kind is float and type(value) is int) else [f"{at} is {value!r}"]
