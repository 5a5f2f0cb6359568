"""Whatever an algorithm prints or raises, its failure stays one row of a table that opens."""

from pathlib import Path

import pytest

import harness
from tests.support.commands import cli
from tests.support.known import ROOT

GRIDS = 'structure = "grid"\nside = 2\nseeds = 4'


@pytest.mark.slow
def test_no_text_of_an_algorithm_breaks_the_table(run, write):
    source = r"""import os
def pick(instance):
    if instance.name.endswith("1"):
        os.write(2, b"no licence")
        os._exit(3)
    if instance.name.endswith("2"):
        raise ValueError("a\0b\rc\udc80\x1a")
    if instance.name.endswith("3"):
        os.write(2, b"10%\r20%\xff\0")
        os._exit(4)
    os.write(1, b"working " * 50)
    return []
"""
    write("mine.py", source)
    runs = run('"mine.py:pick"', GRIDS, code=1)
    assert runs["status"].tolist() == ["feasible", "error", "error", "error"]
    assert runs["reason"][1] == "the worker exited with code 3 while solving. no licence"
    assert b"\0" not in Path("out/runs.csv").read_bytes()


@pytest.mark.parametrize("reason", [b"\0" * 290 + b"no licence", b"no\rlicence"])
def test_a_table_that_was_written_with_such_text_opens(reason, write):
    header, *rows = (ROOT / "results/published/public/runs.csv").read_bytes().splitlines()[:4]
    spoilt = rows[1].replace(b",False,,graphic,", b",False," + reason + b",graphic,")
    table = write("old/runs.csv", b"\n".join([header, rows[0], spoilt, rows[2], b""]))
    assert harness.load_runs(table)["reason"].tolist() == ["", "no licence", ""]
    cli("table", table, "--rows", "instance")
