"""The report of release 0.1.0. It is apart from the other commands because it is slow."""

import csv
from pathlib import Path

from pytest import approx


def test_reproduce(ask):
    answer = ask("reproduce --quick --output report --csv table.csv")
    assert (answer["quick"], answer["html"], answer["csv"]) == (
        True,
        "report/index.html",
        "table.csv",
    )
    assert "<svg" in Path("report/index.html").read_text()
    results = {(x["section"], x["row"], x["quantity"]): x for x in answer["results"]}
    vanka = results["two-grid", "vanka (1,1,2)", "predicted"]
    assert (vanka["published"], vanka["computed"]) == approx((0.12, 0.122021), abs=1e-4)
    assert not vanka["flagged"]
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert len(rows) == len(answer["results"])
    assert {"section", "row", "quantity", "published", "computed", "flagged"} <= rows[0].keys()
