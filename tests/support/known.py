"""Instances with independently computed optima."""

import csv
from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
SHARED = ROOT.parent / "shared"

SET_COVER_OPTIMA = {"scp41": 429, "scp42": 512, "scp51": 253, "scp61": 138, "stn15": 9, "stn27": 18}
# Keyed by file name and first-stage cost scale.
NETWORK_OPTIMA = {
    ("K100.10-5s", 1.0): 295791,
    ("K100.10-5s", 1.2): 349784.0147,
    ("K100-20s", 1.0): 321759,
    ("K100-20s", 1.2): 383150.6676,
    ("K100-1000s", 1.0): 321759,
    ("lin01-5s", 1.0): 2288,
    ("lin01-5s", 1.2): 2684.0432,
    ("lin04-20s", 1.0): 5379,
    ("lin04-20s", 1.2): 6319.1704,
    ("P100-50s", 1.0): 1293296,
    ("P100-50s", 1.2): 1544879.5583,
    ("wrp3-11-5s", 1.0): 11511,
    ("wrp3-11-5s", 1.2): 13252.3313,
}


def known_cases():
    """Return the cases in tests/data, and the larger ones in `SHARED` if that folder exists."""
    cases = {}
    for folder in (SHARED / "cases", DATA / "cases"):
        if folder.is_dir():
            for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
                cases[row["instance"]] = row | {"path": folder / f"{row['instance']}.json"}
    return list(cases.values())
