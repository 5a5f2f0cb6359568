"""A user's folder with a suite of three jobs, which run in the test's process.

Tracking, the store and the command are real. Only the workers are replaced, so a test can act at an
exact moment of a run, and takes milliseconds.
"""

from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

from harness.results import store as stores
from harness.running import runner
from harness.user_code.tracking import Tracker
from tests.support.commands import cli


class Killed(KeyboardInterrupt):
    """An interrupt that simulates `kill -9`, so that the final scan of the folders is skipped."""


class Lab:
    def __init__(self, folder, out=Path("out")):
        self.folder = folder
        self.out = out
        self.output = ""
        self._last_write = 0
        if not (folder / "suite.toml").exists():
            self.write("run.sh", "")
            self.write_suite("")

    @property
    def warnings(self):
        return [line for line in self.output.splitlines() if line.startswith("warning:")]

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        # File times advance only every few milliseconds, so make sure that each write gets a new
        # one.
        while path.stat().st_ctime_ns <= self._last_write:
            path.write_text(text)
        self._last_write = path.stat().st_ctime_ns

    def write_suite(self, top, depends_on=""):
        entry = 'label = "mine", command = ["sh", "run.sh", "{instance}"]'
        entry += f", depends_on = {depends_on}" if depends_on else ""
        block = '[instances.grids]\nstructure = "grid"\nside = 2\nseeds = 3'
        self.write("suite.toml", f"{top}\n{block}\nalgorithms = [{{{entry}}}]")

    def data(self):
        """Return the data that the algorithm reads and stores in the details of its result."""
        return {path.name: path.read_text() for path in self.folder.glob("*.json")}

    def run(self, *flags, during_run=(), interrupt=None, code=None):
        """Run the suite, and return the number of results that were computed.

        One action of `during_run` is called after each result, and the exception `interrupt` is
        raised after the second result.
        """
        computed = []

        def compute(store, jobs, *_):
            actions = iter(during_run)
            for job in jobs:
                solution = {"first_stage": [], "cost": 1.0, "lower_bound": None, "seconds": 1.0}
                store.save(job, {"status": "feasible", "details": self.data(), **solution})
                computed.append(job)
                next(actions, lambda: None)()
                if interrupt and len(computed) == min(2, len(jobs)):
                    if interrupt is Killed:
                        patches.enter_context(patch.object(Tracker, "end"))
                    raise interrupt

        with ExitStack() as patches:
            patches.enter_context(patch.object(runner, "compute", compute))
            patches.enter_context(patch.object(stores, "_RESERVE_BYTES", 0))
            suite = self.folder / "suite.toml"
            done = cli("run", suite, "--out", self.out, "--no-report", *flags, code=code)
        self.output = done.stdout + done.stderr
        assert done.returncode != 2 or code == 2, self.output
        return len(computed)

    def records(self):
        """Return the results that `report` would show now."""
        with stores.reading(self.out) as store:
            return store.records()

    def statuses(self):
        return {record["status"] for record in self.records()}
