"""A stateful test: after any edits, runs, interrupts and kills, shown results match the data."""

import tempfile
from functools import partial
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.support.lab import Killed, Lab

# An edit toggles between 0 and 1, so a second edit restores the file.
EDIT_A, EDIT_B, REMOVE_B = ("edit", "a.json"), ("edit", "b.json"), ("remove", "b.json")
CHANGES = st.sampled_from([EDIT_A, EDIT_B, REMOVE_B])
DURING_A_RUN = st.sampled_from([[EDIT_A, EDIT_A], [], [EDIT_A], [EDIT_B], [EDIT_B, REMOVE_B]])


class TrackingMachine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home = tempfile.TemporaryDirectory()
        self.lab = Lab(Path(self.home.name, "lab"), out=Path(self.home.name, "out"))
        self.lab.write("a.json", "0")
        self.lab.run()
        self.is_killed = False
        # The results of a finished run are shown unchanged until the next run starts.
        self.is_edited_since_the_end = False
        self.is_up_to_date = True

    def teardown(self):
        self.home.cleanup()

    def change(self, verb, name, during_a_run):
        path = self.lab.folder / name
        if verb == "remove":
            path.unlink(missing_ok=True)
        elif path.exists():
            self.lab.write(name, str(1 - int(path.read_text())))
        elif not during_a_run:
            # Files are not created during a run, since they would then count as outputs.
            self.lab.write(name, "0")
        self.is_up_to_date = False

    def write_output(self):
        self.lab.write("trace.csv", self.lab.output)

    @rule(change=CHANGES)
    def edit(self, change):
        self.change(*change, during_a_run=self.is_killed)
        self.is_edited_since_the_end = not self.is_killed

    @rule(name=st.sampled_from(["make_figures.py", "paper.tex"]))
    def edit_unrelated_file(self, name):
        self.lab.write(name, repr(self.lab.output))

    @rule(
        edits=DURING_A_RUN,
        interrupt=st.sampled_from([None, KeyboardInterrupt, Killed]),
        flags=st.sampled_from([("--rerun", "mine"), (), ("--seeds", 4)]),
    )
    def run(self, edits, interrupt, flags):
        actions = [partial(self.change, *change, during_a_run=True) for change in edits]
        computed = self.lab.run(
            *flags, during_run=[*actions, self.write_output], interrupt=interrupt
        )
        self.is_killed = interrupt is Killed and computed > 0
        self.is_edited_since_the_end = False
        self.is_up_to_date = not edits and not interrupt

    @precondition(lambda self: self.is_up_to_date)
    @rule()
    def undisturbed_run_leaves_nothing_to_compute(self):
        assert (self.lab.run(), self.lab.statuses()) == (0, {"feasible"})

    @precondition(lambda self: not self.is_edited_since_the_end)
    @invariant()
    def every_shown_result_matches_a_fresh_run(self):
        shown = [row["details"] for row in self.lab.records() if row["status"] != "pending"]
        assert shown == [self.lab.data()] * len(shown)


TestTrackingMachine = TrackingMachine.TestCase
TestTrackingMachine.settings = settings(
    max_examples=25, stateful_step_count=10, phases=[Phase.generate]
)
