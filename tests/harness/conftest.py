import pytest

import harness
from tests.support.commands import cli
from tests.support.known import ROOT

# The expected cost is 13 if nothing is bought, 10 for the first road, and 7 for the first two,
# which is the optimum.
ROADS = "from,to,now,calm,storm\nA,B,3,2,10\nB,C,4,3,11\nA,C,9,8,20\n"


@pytest.fixture
def suite(write):
    """Return a function that writes a suite of small grids beside faulty.py."""
    write("faulty.py", (ROOT / "tests/support/faulty.py").read_text())

    def write_suite(algorithms, top="", blocks='[[instances]]\nstructure = "grid"\nside = 3'):
        return write("suite.toml", f"algorithms = [{algorithms}]\n{top}\n{blocks}\n")

    return write_suite


@pytest.fixture
def run(write, tmp_path, monkeypatch):
    """Return a function that runs a suite, by default on ROADS. `run.output` holds its output."""
    monkeypatch.chdir(tmp_path)
    write("roads.csv", ROADS)

    def run_suite(algorithms, block='files = "roads.csv"', top="", *more, out="out", code=0):
        write("suite.toml", f"algorithms = [{algorithms}]\n{top}\n[[instances]]\n{block}\n")
        result = cli("run", "suite.toml", "--out", out, "--no-report", *more, code=code)
        run_suite.output = result.stdout + result.stderr
        return harness.load_runs(out) if code < 2 else None

    return run_suite
