"""The JSON keys that release 17fb92a added, with their types, in the notation of ../schema_1.py."""

import json

from schema_1 import ANSWERS as EARLIER
from schema_1 import BARE, MODEL, RESULT, SETUP, faults

WALLS = {
    "rho_hat_walls": (float, None),
    "limited_by": (str, None),
    "wall_factors": ([{"name": str, "factor": float, "theta": [float], "cells": int}], None),
}
SPECTRUM = {
    "eigenvalue_range": ([float], None),
    "condition_number": (float, None),
    "norm": (float, None),
    "walls": bool,
}
ASSUMPTIONS = {"assumptions": [{"topic": str, "text": str, "guessed": bool}]}
MATRICES = {
    "matrix": (str, None),
    "prolongation": ([str], None),
    "fields": (str, None),
    "unknowns": int,
    "field_names": [str],
    "constraints": [str],
    "diagonal_ratio": float,
}
LITERATURE = RESULT | {
    "source": str,
    "evidence": str,
    "tolerance": float,
    "sampled": (float, None),
    "command": str,
    "note": str,
}
# A box has a list of sizes, and matrices have neither a size nor a model.
SIZE = {"n": (int, [int], None)}
ANY_SETUP = {
    "model": (MODEL | SIZE, None),
    "cycle": {"levels": int, "cycle": str, "coarse": str, "coarsening": ([int], None)},
}

ANSWERS = {
    "analyze": EARLIER["analyze"] | ANY_SETUP | WALLS | SPECTRUM,
    "optimize": EARLIER["optimize"] | ANY_SETUP | WALLS | SPECTRUM,
    "validate": EARLIER["validate"] | ANY_SETUP | SIZE | WALLS,
    "tune": EARLIER["tune"] | ANY_SETUP | SIZE,
    "solve": EARLIER["solve"] | ANY_SETUP | SIZE,
    "sweep": EARLIER["sweep"] | ANY_SETUP | {"grid": (int, None), "search": str},
    "show": EARLIER["show"] | ANY_SETUP | ASSUMPTIONS,
    "import": EARLIER["import"] | ASSUMPTIONS | {"check": str},
    "export": SETUP | ANY_SETUP | {"to": str},
    "models": EARLIER["models"],
    "reproduce": BARE | {"results": [LITERATURE]},
}


def checked(command, text):
    """The parsed answer of a command, after checking its keys and types."""
    answer = json.loads(text)
    assert faults(answer, ANSWERS[command]) == [] and answer["schema"] == 1
    if answer.get("problem") == "matrix":
        assert faults(answer["matrices"], MATRICES) == []
    return answer
