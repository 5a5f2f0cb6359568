"""Tables and figures compare only what was measured, and only on comparable instances."""

import math

import pandas as pd
import pytest

import harness
from stochmatroid import InputError
from stochmatroid.notes import InputNote
from tests.support.figures import overlapping_texts
from tests.support.runs import lines_of, made_up_runs, run

PENDING = {"status": "pending", "seconds": math.nan}
NEVER_RAN = PENDING | {"reference": math.nan, "reference_kind": ""}
BOUND = {"reference_kind": "bound"}


def table_text(tmp_path, rows, form="md", **shown):
    harness.table(pd.DataFrame(rows), out=tmp_path / f"t.{form}", **shown)
    return (tmp_path / f"t.{form}").read_text()


def interrupted():
    """Return runs in which `same` equals the greedy, but has finished 2 of 12 instances."""
    rows = [run("greedy", f"{i}", 1.0 + i) for i in range(12)]
    rows += [run("same", f"{i}", 1.0 + i) for i in range(2)]
    return pd.DataFrame(rows + [run("same", f"{i}", math.nan, **PENDING) for i in range(2, 12)])


def test_a_pending_run_is_neither_a_win_nor_a_loss():
    table = harness.table(interrupted(), None, ["optimal", "worst"], against="greedy")
    assert table.loc[1, ["wins", "ties", "losses"]].tolist() == [0, 2, 0]
    assert (table["optimal"].tolist(), table["worst"].tolist()) == ([0.5, 0.5], [2, 2])


@pytest.mark.parametrize(
    "shown", [{"kind": "profile"}, {"kind": "profile", "y": "seconds"}, {"kind": "solved"}]
)
def test_a_pending_run_lowers_no_curve(shown):
    lines = lines_of(harness.plot(interrupted(), **shown).axes[0])
    assert lines["same"].get_xydata().tolist() == lines["greedy"].get_xydata().tolist()


def test_an_instance_that_never_ran_is_not_marked_as_unproven(tmp_path):
    rows = [run("greedy", "i", 1.0), run("greedy", "j", math.nan, **NEVER_RAN)]
    assert "‡" not in table_text(tmp_path, rows)


def stopped(limit, seconds):
    return {"time_limit_reached": True, "time_limit": limit, "seconds": seconds}


@pytest.mark.parametrize(
    ("own", "other", "arrow"),
    [
        (stopped(1, 1.01), stopped(1, 1.0), ""),
        (stopped(1, 1.0), stopped(9, 9.0), ""),
        (stopped(1, 1.0), {"seconds": 5.0}, ""),
        ({"seconds": 5.0}, stopped(1, 1.0), ""),
        (stopped(1, 1.0), {"seconds": 0.5}, "↑"),
        (stopped(1, 0.9), {"seconds": 0.95}, "↑"),
        ({"seconds": 0.5}, stopped(1, 1.0), "↓"),
    ],
)
def test_a_timeout_can_only_be_slower(own, other, arrow, tmp_path):
    rows = [run("greedy", f"{i}", 1.0, **other) for i in range(10)]
    rows += [run("wait", f"{i}", 1.0, **own) for i in range(10)]
    line = table_text(tmp_path, rows, value="seconds", against="greedy").splitlines()[4]
    assert "".join(sign for sign in line if sign in "↑↓") == arrow


@pytest.mark.parametrize("value", ["ratio", ["ratio"]])
@pytest.mark.parametrize(
    ("seeds", "others", "is_too_few"), [(5, 1, True), (6, 1, False), (6, 2, True), (7, 2, False)]
)
def test_a_table_states_when_no_test_can_be_significant(seeds, others, is_too_few, value, tmp_path):
    labels = ["greedy", "wait", "buy-now"][: 1 + others]
    rows = [run(x, f"{i}", 1.0 + labels.index(x)) for x in labels for i in range(seeds)]
    text = table_text(tmp_path, rows, value=value, against="greedy")
    assert ("too few instances" in text) == is_too_few
    p_values = harness.table(pd.DataFrame(rows), value=["ratio"], against="greedy")["holm_p"]
    assert (p_values.min() >= 0.05) == is_too_few


@pytest.mark.parametrize(
    ("shown", "marks"),
    [
        ({"value": ["ratio", "worst", "seconds"]}, 3),
        ({"value": "reference"}, 1),
        ({"value": "cost", "beside": "reference"}, 1),
        ({"value": "cost", "beside": "rank"}, 0),
    ],
)
def test_every_number_that_is_based_on_a_bound_is_marked(shown, marks, tmp_path):
    rows = [run("greedy", "i", 1.5, **BOUND), run("greedy", "j", 2.0)]
    assert table_text(tmp_path, rows, notes=False, **shown).count("‡") == marks


def test_beside_has_no_mean_if_an_instance_of_the_row_lacks_the_value():
    runs = pd.DataFrame([run("greedy", "i", 1.0, best_known=10.0), run("greedy", "j", 1.0)])
    assert math.isnan(harness.table(runs, beside="best_known")["best_known"]["a"])


def two_timings():
    before = pd.DataFrame(run("greedy", f"{i}", 1.0, seconds=1.0 + i) for i in range(3))
    after = before.assign(seconds=before["seconds"] / 10)
    return before.assign(version="before"), after.assign(version="after")


def test_a_user_defined_column_distinguishes_two_timings():
    before, after = two_timings()
    times = harness.table([before, after], "version", "seconds")["greedy"]
    assert times.to_dict() == {"before": 2, "after": 0.2}
    times = harness.table([before, after[:1]], "version", "seconds")["greedy"]
    assert times.to_dict() == {"before": 1, "after": 0.1}
    only = harness.table([before, after], value="seconds", where={"version": "after"})
    assert only["greedy"]["a"] == 0.2


def test_merging_two_timings_warns_and_names_the_column():
    with pytest.warns(InputNote, match="version"):
        assert harness.table(two_timings(), value="seconds")["greedy"]["a"] == 2


def grid_runs(*settings):
    return pd.DataFrame(
        run("greedy", f"{given} {seed}", 1.0, parameters=given, rank=given["side"] ** 2 - 1)
        for given in settings
        for seed in range(2)
    )


@pytest.mark.parametrize("x", ["side", "rank"])
@pytest.mark.parametrize("pairs", [[(3, 1), (3, 2), (4, 1), (4, 2)], [(3, 1), (4, 1), (5, 2)]])
def test_a_curve_that_pools_settings_gets_a_warning_that_names_the_parameter(x, pairs):
    runs = grid_runs(*({"side": side, "q": q} for side, q in pairs))
    with pytest.warns(InputNote, match="pools different values of q;"):
        harness.plot(runs, x)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shown", [{"panels": "setting"}, {"panels": "q"}, {"where": {"q": 1}}])
@pytest.mark.parametrize("x", ["side", "rank"])
def test_a_curve_of_one_setting_gets_no_warning(x, shown):
    runs = grid_runs(*({"side": side, "q": q} for side in (3, 4) for q in (1, 2)))
    assert len(lines_of(harness.plot(runs, x, **shown).axes[0])["greedy"].get_xdata()) == 2


@pytest.mark.parametrize("form", ["md", "tex"])
def test_a_table_without_notes_ends_with_its_rows(form, tmp_path):
    rows = [run(label, "i", 1.5, **BOUND) for label in ("greedy", "drs")]
    assert "lower bounds" in table_text(tmp_path, rows, form)
    text = table_text(tmp_path, rows, form, notes=False)
    assert text.endswith("‡** |\n" if form == "md" else "\\end{tabular}\n\\end{table}\n")


def test_reused_times_are_dashed_unless_the_user_sets_the_line():
    reused = run("drs", "i", 2.0, seconds=math.nan, borrowed_seconds=2.0)
    runs = pd.DataFrame([run("greedy", "i", 1.0), reused])
    for lines, expected in (({}, ["-", "--"]), ({"drs": {"ls": ":"}}, ["-", ":"])):
        plotted = lines_of(harness.plot(runs, kind="progress", lines=lines).axes[0])
        assert [line.get_linestyle() for line in plotted.values()] == expected


@pytest.mark.parametrize(
    ("font", "expected"), [("serif", "dejavuserif"), ("STIXGeneral", "stix"), (None, "dejavusans")]
)
def test_mathematics_is_set_in_a_font_that_matches_the_text(font, expected):
    figure = harness.plot(made_up_runs(), "q", labels={"q": "$q$"}, markup=True, font=font)
    assert figure.axes[0].xaxis.label.get_math_fontfamily() == expected


def test_a_list_for_x_is_rejected():
    with pytest.raises(InputError, match="give one name"):
        harness.plot(made_up_runs(), ["q", "rank"])


def test_the_overlap_check_includes_minor_tick_labels():
    figure = harness.plot(made_up_runs(), "q")
    assert overlapping_texts(figure) == []
    figure.axes[0].set_xticks([0.35, 0.351], ["one", "two"], minor=True)
    assert overlapping_texts(figure) == [("one", "two")]
