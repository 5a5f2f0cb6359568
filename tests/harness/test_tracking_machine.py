"""Whatever a user edits, reverts, runs, interrupts or kills, each row shown fits the data."""

import tempfile
from functools import partial
from pathlib import Path

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.support.lab import Killed, Lab

# An edit turns 0 into 1 and 1 into 0, so a second one puts the file back.
EDIT_A, EDIT_B, REMOVE_B = ("edit", "a.json"), ("edit", "b.json"), ("remove", "b.json")
CHANGES = st.sampled_from([EDIT_A, EDIT_B, REMOVE_B])
DURING_A_RUN = st.sampled_from([[EDIT_A, EDIT_A], [], [EDIT_A], [EDIT_B], [EDIT_B, REMOVE_B]])


class UserAtWork(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home = tempfile.TemporaryDirectory()
        self.lab = Lab(Path(self.home.name, "lab"), out=Path(self.home.name, "out"))
        self.lab.write("a.json", "0")
        self.lab.run()
        self.is_killed = False
        # The rows of a run that has ended stay, as a record of it, until the next one starts.
        self.is_edited_since_the_end = False
        self.is_settled = True

    def teardown(self):
        self.home.cleanup()

    def change(self, verb, name, during_a_run):
        path = self.lab.folder / name
        if verb == "remove":
            path.unlink(missing_ok=True)
        elif path.exists():
            self.lab.write(name, str(1 - int(path.read_text())))
        elif not during_a_run:
            # A file that first appears during a run is output by the rule, and so is not made.
            self.lab.write(name, "0")
        self.is_settled = False

    def write_output(self):
        self.lab.write("trace.csv", self.lab.said)

    @rule(change=CHANGES)
    def edit(self, change):
        self.change(*change, during_a_run=self.is_killed)
        self.is_edited_since_the_end = not self.is_killed

    @rule(name=st.sampled_from(["make_figures.py", "paper.tex"]))
    def work_beside_the_code(self, name):
        self.lab.write(name, repr(self.lab.said))

    @rule(
        edits=DURING_A_RUN,
        ending=st.sampled_from([None, KeyboardInterrupt, Killed]),
        flags=st.sampled_from([("--rerun", "mine"), (), ("--seeds", 4)]),
    )
    def run(self, edits, ending, flags):
        actions = [partial(self.change, *change, during_a_run=True) for change in edits]
        computed = self.lab.run(*flags, meanwhile=[*actions, self.write_output], ending=ending)
        self.is_killed = ending is Killed and computed > 0
        self.is_edited_since_the_end = False
        self.is_settled = not edits and not ending

    @precondition(lambda self: self.is_settled)
    @rule()
    def a_quiet_run_leaves_nothing_to_compute(self):
        assert (self.lab.run(), self.lab.statuses()) == (0, {"feasible"})

    @precondition(lambda self: not self.is_edited_since_the_end)
    @invariant()
    def every_row_shown_is_what_a_fresh_run_gives(self):
        shown = [row["details"] for row in self.lab.records() if row["status"] != "pending"]
        assert shown == [self.lab.data()] * len(shown)


TestUserAtWork = UserAtWork.TestCase
TestUserAtWork.settings = settings(max_examples=25, stateful_step_count=10, phases=[Phase.generate])
