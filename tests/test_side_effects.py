"""Tests that importing the packages or running a command leaves global state unchanged."""

import csv
import gc
import logging
import os
import signal
import subprocess
import sys
import warnings
from typing import NamedTuple

import matplotlib
import numba
import pytest

from stochmatroid import greedy, read_instance
from tests.support.commands import cli, real_cli
from tests.support.known import ROOT

ROADS = ROOT / "examples/roads.csv"


class UserTuple(NamedTuple):
    scan: float
    span: float
    circuit: float
    gain: float
    save: float
    buy: float
    expect: int


def test_users_named_tuples_keep_their_fields():
    import stochmatroid.compiling.lowering  # noqa: F401

    greedy(read_instance(ROADS))
    total = numba.njit(lambda t: t.scan + t.span + t.circuit + t.gain + t.save + t.buy + t.expect)
    assert total(UserTuple(1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7)) == 28


@pytest.mark.slow
def test_commands_restore_global_state(tmp_path):
    def state():
        return (
            gc.get_threshold(),
            [signal.getsignal(number) for number in (signal.SIGTERM, signal.SIGALRM)],
            warnings.showwarning,
            list(logging.getLogger("stochmatroid").handlers),
            csv.field_size_limit(),
            {key: matplotlib.rcParams[key] for key in ("font.size", "pdf.fonttype")},
            dict(os.environ),
            [name for name, module in sys.modules.items() if module is None and "scipy" in name],
        )

    before = state()
    cli("solve", ROADS, "--plot", tmp_path / "plan.png")
    cli("worst-case", "grid", "side=2", "--trials", 3, cwd=tmp_path)
    cli("verify", tmp_path / "worst-case.json", code=2)
    assert state() == before


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["module://matplotlib_inline.backend_inline", "no such thing"])
def test_plotting_works_with_any_backend_setting(tmp_path, backend):
    real_cli("solve", ROADS, "--plot", tmp_path / "p.png", env=os.environ | {"MPLBACKEND": backend})
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_a_valid_backend_is_kept():
    code = "import harness.figures, matplotlib; print(matplotlib.get_backend())"
    output = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"MPLBACKEND": "pdf"}
    )
    assert output.strip() == b"pdf"
