"""Tests of merging, filtering, repetitions, variable names and warnings in the analysis."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import harness
from stochmatroid import InputError
from stochmatroid.notes import InputNote
from tests.support.reference_statistics import (
    random_run_tables,
    reference_mean_sizes,
    reference_table,
    reference_win_counts,
)
from tests.support.runs import made_up_runs, run, saved

RUNS = made_up_runs()
VALUES = ["ratio", "excess", "cost", "moves", "spread", "worst", "optimal", "seconds", "slowest"]


@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    by=st.sampled_from([None, "family"]),
    repeats=st.sampled_from(["mean", "best"]),
    only_repeat=st.sampled_from([None, None, 0]),
    as_one_frame=st.booleans(),
)
def test_every_number_equals_a_naive_computation(seed, by, repeats, only_repeat, as_one_frame):
    folders = random_run_tables(seed)
    where = {} if only_repeat is None else {"repeat": only_repeat}
    source = pd.concat(folders) if as_one_frame else folders
    found = harness.table(source, by, VALUES, where=where, repeats=repeats)
    found = found.set_index(["series", "algorithm"])
    expected = reference_table(folders, by, repeats, only_repeat)
    assert set(found.index) == set(expected)
    for place, numbers in expected.items():
        assert found.loc[place, list(numbers)].to_dict() == pytest.approx(numbers, nan_ok=True)


@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), statistic=st.sampled_from(["ratio", "seconds", "optimal"]))
def test_beside_equals_a_naive_mean_over_the_instances_of_its_row(seed, statistic):
    folders = random_run_tables(seed)
    found = harness.table(folders, "family", statistic, beside="elements")["elements"]
    expected = reference_mean_sizes(folders, statistic)
    assert found[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::stochmatroid.notes.InputNote")
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_wins_ties_and_losses_equal_a_naive_count(seed):
    folders = random_run_tables(seed)
    assume("greedy" in set(pd.concat(folders)["algorithm"]))
    table = harness.table(folders, "family", ["ratio"], against="greedy")
    table = table.set_index(["series", "algorithm"])
    for place, record in reference_win_counts(folders, "greedy").items():
        assert tuple(table.loc[place, ["wins", "ties", "losses"]]) == record


def repetitions(*costs, **columns):
    return [run("coin", "i", c / 10, repeat=r, **columns) for r, c in enumerate(costs)]


def test_a_repetition_of_cost_zero_does_not_make_the_mean_zero():
    rows = [row | {"ratio": 1.0} for row in repetitions(0, 9, 9)]
    assert harness.table(pd.DataFrame(rows), value="cost")["coin"]["a"] == 6


def test_rows_by_repeat_show_the_individual_repetitions():
    assert harness.table(pd.DataFrame(repetitions(10, 20)), "repeat")["coin"].tolist() == [1, 2]


def test_one_file_under_several_seeds_is_one_instance_with_repetitions():
    rows = [run("coin", f"i seed={s}", s + 1, instance_hash="i", seed=s) for s in range(3)]
    row = harness.table(pd.DataFrame(rows), value=["ratio", "spread"]).iloc[0]
    assert row[["runs", "draws", "ratio", "spread"]].tolist() == pytest.approx([1, 3, 2, 1])


def test_the_legend_states_which_columns_refer_to_repetitions(tmp_path):
    harness.table(
        pd.DataFrame(repetitions(10, 30)), value=["ratio", "worst"], out=tmp_path / "t.md"
    )
    text = (tmp_path / "t.md").read_text()
    assert "| coin | 1 | 2 | 2.0000 | 3.0000 |" in text
    assert "arithmetic mean" in text
    assert "Worst: the highest ratio of a single repetition" in text


def test_folders_are_merged_by_hash_and_not_by_name(tmp_path):
    bound = {"reference": 5.0, "reference_kind": "bound", "gap": 3.0, "cost": 20.0}
    one = saved([run("greedy", "a/net.csv", 4.0, instance_hash="h", **bound)], tmp_path / "one")
    other = [run("drs", "net.csv", 1.5, instance_hash="h", family="b")]
    other += [run("drs", "a/net.csv", 9.0, instance_hash="x", family="c")]
    two = saved(other, tmp_path / "two")
    for source in ([one, two], pd.concat(map(harness.load_runs, [one, two]))):
        assert harness.table(source, None).to_numpy().tolist() == [[2.0, 1.5]]
        assert harness.table(source)["greedy"].dropna().to_dict() == {"a": 2.0, "b": 2.0}
        assert list(harness.table(source, "instance").index) == ["a/net.csv [h]", "a/net.csv [x]"]


def test_a_bound_and_a_solution_from_different_folders_prove_an_optimum():
    facts = {"reference_kind": "bound"}
    one = run("greedy", "i", 2.0, gap=1.0, **facts)
    two = run("drs", "i", 2.0, cost=10.0, reference=5.0, gap=1.0, **facts)
    table = harness.table(pd.DataFrame([one, two]), value=["ratio"])
    assert (table["ratio"].tolist(), table["unproven"].tolist()) == ([2, 1], [0, 0])


def test_a_reference_that_another_folder_refutes_is_ignored():
    valid = run("drs", "i", 2.0, cost=8.0, reference=4.0, reference_kind="bound", gap=1.0)
    with pytest.warns(InputNote, match="below the reference"):
        table = harness.table(pd.DataFrame([run("greedy", "i", 1.0, gap=0.0), valid]))
    assert table.to_numpy().tolist() == [[2.5, 2.0]]


def test_a_duplicate_run_counts_once_and_a_conflicting_one_is_rejected():
    slower = RUNS.assign(seconds=9.0)
    pending = RUNS.assign(status="pending", cost=math.nan, ratio=math.nan, instance_hash="")
    assert harness.table([pending, RUNS, slower], value=VALUES[:3]).equals(
        harness.table(RUNS, value=VALUES[:3])
    )
    with pytest.raises(InputError, match=r"greedy on a q=0\.2 seed=0 .*twice"):
        harness.table([RUNS, RUNS.assign(cost=RUNS["cost"] + 1)])


def with_option(name, values):
    return pd.DataFrame(
        run(f"mine({name}={value})", "i", 1 + place, method="m.py:f", options={name: value})
        | {"parameters": {"q": 0.5}, "gap": 0.0, "details": {"gap": 7, "moves": place}}
        for place, value in enumerate(values)
    )


@pytest.mark.parametrize("name", ["gap", "q", "rank", "method", "costs"])
def test_an_ambiguous_name_is_rejected_with_its_qualified_forms(name):
    runs = with_option(name, [3, 4])
    with pytest.raises(InputError, match=rf"or options\.{name}"):
        harness.table(runs, name)
    assert harness.table(runs, f"options.{name}")["mine"].to_dict() == pytest.approx({3: 1, 4: 2})


def test_an_option_of_an_unselected_algorithm_causes_no_ambiguity():
    runs = pd.concat([with_option("rank", [3, 4]), pd.DataFrame([run("greedy", "i", 1.0)])])
    assert list(harness.table(runs, "rank", algorithms=["greedy"]).index) == [8]


def test_a_key_of_details_is_a_value():
    runs = with_option("level", [1, 2])
    assert harness.table(runs, "level", "moves")["mine"].tolist() == [0, 1]
    with pytest.raises(InputError, match=r"column\.gap or details\.gap"):
        harness.table(runs, value="gap")
    assert harness.table(runs, "level", "details.gap")["mine"].tolist() == [7, 7]


@pytest.mark.parametrize(
    ("values", "typed"),
    [
        ([False, True], ["true", "True", True, np.True_]),
        ([0.5, 1.0], ["1", "1.0", 1, 1.0]),
        ([1.0, 0.00001], ["0.00001", "1e-5", 1e-5]),
        (["1.1", "1.10"], ["1.10"]),
    ],
)
def test_a_value_is_found_however_it_is_spelt(values, typed):
    for spelling in typed:
        table = harness.table(with_option("x", values), where={"x": spelling})
        assert table.to_numpy().tolist() == [[2]]


def test_values_are_written_as_in_a_suite(tmp_path):
    for values, texts in (([False, True], ["false", "true"]), ([0.5, 1.0], ["0.5", "1.0"])):
        for form in ("md", "csv", "tex"):
            harness.table(with_option("x", values), "x", out=tmp_path / f"t.{form}")
            lines = (tmp_path / f"t.{form}").read_text().replace("| ", "").splitlines()
            assert all(any(line.startswith(text) for line in lines) for text in texts)


def test_numbered_names_are_sorted_and_others_keep_their_order():
    names = ["z", "net10", "q=0.5", "net2", "q=0.25", "a"]
    runs = pd.DataFrame(run("greedy", name, 1.0, family=name) for name in names)
    assert list(harness.table(runs).index) == ["z", "net2", "net10", "q=0.25", "q=0.5", "a"]
    for column in ("family", "size"):
        ordered = runs.assign(**{column: pd.Categorical(names, sorted(names), ordered=True)})
        assert list(harness.table(ordered, column).index) == sorted(names)


def test_a_user_defined_column_may_have_the_name_of_an_internal_column():
    runs = RUNS.assign(point=RUNS["seed"] % 2, cell=RUNS["seed"])
    assert harness.table(runs, "point", "cell")["greedy"].tolist() == [1, 2]


@pytest.mark.parametrize("form", ["csv", "md", "tex"])
@pytest.mark.parametrize("value", ["ratio", ["ratio", "seconds"]])
def test_every_row_key_appears_in_every_format(form, value, tmp_path):
    runs = RUNS.assign(batch="early-batch")
    harness.table(runs, ["q", "batch", "family", "seed"], value, out=tmp_path / f"t.{form}")
    text = (tmp_path / f"t.{form}").read_text()
    assert all(word in text for word in ("q", "0.8", "early-batch", "family", "seed"))


def test_a_files_default_scale_is_a_value_like_any_other():
    rows = [run("greedy", "f", 2.0), run("greedy", "g", 3.0, parameters={"first_stage_scale": 2.0})]
    assert list(harness.table(pd.DataFrame(rows), "first_stage_scale").index) == [1, 2]


def test_a_single_instance_shows_its_own_size_and_not_that_of_its_setting():
    runs = pd.DataFrame(run("greedy", f"i{s}", 1.0, elements=10 + 2 * s, seed=s) for s in (0, 1))
    assert harness.table(runs, "instance", beside="elements")["elements"].tolist() == [10, 12]
    assert list(harness.table(runs, "elements").index) == [11]


def test_beside_rejects_a_variable_that_differs_between_algorithms():
    with pytest.raises(InputError, match=r"cost .*`beside`"):
        harness.table(RUNS, beside="cost")


def test_a_table_states_whether_it_includes_the_tuning_seeds(tmp_path, caplog):
    runs = harness.load_runs(saved(RUNS.to_dict("records"), tmp_path))
    best = "mine(alpha=1, beta=0)"
    tables = {
        True: [{"runs": runs}, {"runs": runs[runs["algorithm"] == best]}],
        False: [
            {"runs": runs, "algorithms": ["greedy"]},
            {"runs": runs, "where": {"half": "held out"}},
            {"runs": runs[runs["seed"] % 2 == 1]},
        ],
    }
    for has_note, calls in tables.items():
        for arguments in calls:
            harness.table(**arguments, out=tmp_path / "t.tex")
            assert ("are tuned" in (tmp_path / "t.tex").read_text()) == has_note
    harness.table(runs)
    assert "options of mine are tuned" in caplog.text


@pytest.mark.parametrize(
    ("make", "arguments", "unused"),
    [
        (harness.table, {"repeats": "best"}, "repeats"),
        (harness.table, {"value": ["ratio"], "beside": "rank"}, "beside"),
        (harness.table, {"caption": "Ours"}, "caption"),
        (harness.table, {"digits": 2}, "digits"),
        (harness.table, {"markup": True}, "markup"),
        (harness.table, {"value": "worst", "against": "drs"}, "against"),
        (harness.table, {"rows": None, "against": "drs"}, "against"),
        (harness.plot, {"kind": "solved", "y": "excess"}, "y"),
        (harness.plot, {"x": "family", "xscale": "log"}, "xscale"),
        (harness.plot, {"x": "q", "sharey": True}, "sharey"),
    ],
)
def test_an_argument_without_an_effect_gives_a_warning(make, arguments, unused):
    with pytest.warns(InputNote, match=f"^{unused} has no effect"):
        make(RUNS, **arguments)


@pytest.mark.filterwarnings("error")
def test_unused_keys_give_no_error_or_warning():
    unused = {"labels": {"gone": "G"}, "colors": {"gone": "red"}, "lines": {"gone": {"lw": 2}}}
    assert harness.plot(RUNS, "q", **unused).axes[0].get_xlabel() == "q"
    assert harness.table(RUNS, labels=unused["labels"]).equals(harness.table(RUNS))
