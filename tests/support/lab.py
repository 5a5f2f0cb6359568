"""A user's folder with a suite of three rows, whose runs are made in this process.

Tracking, the store and the command are real. Only the workers are left out, so a test can act at an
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
    """Ends a run as `kill -9` does, which leaves it no time to list its folders."""


class Lab:
    def __init__(self, folder, out=Path("out")):
        self.folder = folder
        self.out = out
        self.said = ""
        self._last_write = 0
        if not (folder / "suite.toml").exists():
            self.write("run.sh", "")
            self.write_suite("")

    @property
    def notes(self):
        return [line for line in self.said.splitlines() if line.startswith("note:")]

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        # A file system's clock ticks every few milliseconds, and no person edits twice in one.
        while path.stat().st_ctime_ns <= self._last_write:
            path.write_text(text)
        self._last_write = path.stat().st_ctime_ns

    def write_suite(self, top, depends_on=""):
        entry = 'label = "mine", command = ["sh", "run.sh", "{instance}"]'
        entry += f", depends_on = {depends_on}" if depends_on else ""
        block = '[instances.grids]\nstructure = "grid"\nside = 2\nseeds = 3'
        self.write("suite.toml", f"{top}\n{block}\nalgorithms = [{{{entry}}}]")

    def data(self):
        """What the algorithm reads, which it gives as the details of its row."""
        return {path.name: path.read_text() for path in self.folder.glob("*.json")}

    def run(self, *flags, meanwhile=(), ending=None, code=None):
        """Return how many rows were computed.

        After each row comes one action of `meanwhile`, and after the second the `ending` is raised.
        """
        computed = []

        def compute(store, jobs, *_):
            actions = iter(meanwhile)
            for job in jobs:
                plan = {"first_stage": [], "cost": 1.0, "lower_bound": None, "seconds": 1.0}
                store.save(job, {"status": "feasible", "details": self.data(), **plan})
                computed.append(job)
                next(actions, lambda: None)()
                if ending and len(computed) == min(2, len(jobs)):
                    if ending is Killed:
                        patches.enter_context(patch.object(Tracker, "end"))
                    raise ending

        with ExitStack() as patches:
            patches.enter_context(patch.object(runner, "compute", compute))
            patches.enter_context(patch.object(stores, "_RESERVE_BYTES", 0))
            suite = self.folder / "suite.toml"
            done = cli("run", suite, "--out", self.out, "--no-report", *flags, code=code)
        self.said = done.stdout + done.stderr
        assert done.returncode != 2 or code == 2, self.said
        return len(computed)

    def records(self):
        """The rows that `report` would show now."""
        with stores.reading(self.out) as store:
            return store.records()

    def statuses(self):
        return {record["status"] for record in self.records()}
