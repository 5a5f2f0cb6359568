"""Tests of `harness.plot`, against values computed with pandas alone."""

import io

import matplotlib
import matplotlib.style
import numpy as np
import pytest
from matplotlib.figure import Figure

import harness
from stochmatroid import InputError
from tests.support.figures import overlapping_texts
from tests.support.known import ROOT
from tests.support.runs import lines_of, made_up_runs

RUNS = made_up_runs()


def geometric_means(runs, by):
    return np.exp(np.log(runs["ratio"]).groupby(by).mean())


def with_q(runs):
    return runs.assign(q=[parameters["q"] for parameters in runs["parameters"]])


@pytest.mark.parametrize("y", ["ratio", "excess", "seconds", "optimal"])
def test_a_sweep_plots_each_algorithms_values_in_axis_units(y):
    figure = harness.plot(RUNS, "q", y, algorithms=["drs", "greedy"], panels="family")
    assert [axes.get_title() for axes in figure.axes] == ["a", "b"]
    for axes, (_, family) in zip(figure.axes, with_q(RUNS).groupby("family"), strict=True):
        assert list(lines_of(axes)) == ["drs", "greedy"]
        assert axes.get_yscale() == ("log" if y == "seconds" else "linear")
        runs = family[family["algorithm"] == "drs"]
        expected = {
            "ratio": geometric_means(runs, runs["q"]),
            "excess": 100 * (geometric_means(runs, runs["q"]) - 1),
            "seconds": runs.groupby("q")["seconds"].median(),
            "optimal": (runs["ratio"] == 1).groupby(runs["q"]).mean(),
        }[y]
        assert list(lines_of(axes)["drs"].get_xdata()) == [0.2, 0.5, 0.8]
        assert lines_of(axes)["drs"].get_ydata() == pytest.approx(expected.tolist())


def test_an_instance_with_a_failure_is_excluded_for_all_algorithms_and_marked():
    runs = RUNS.copy()
    failed = runs["instance"] == runs["instance"][runs["ratio"].idxmax()]
    runs.loc[failed & (runs["algorithm"] == "drs"), ["ratio", "status"]] = np.nan, "error"
    figure = harness.plot(runs, "q", algorithms=["greedy", "drs"])
    kept = with_q(runs[~failed & (runs["algorithm"] == "greedy")])
    expected = geometric_means(kept, kept["q"]).tolist()
    assert lines_of(figure.axes[0])["greedy"].get_ydata() == pytest.approx(expected)
    assert "timeouts or failures" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_two_swept_options_get_a_line_for_each_value_of_the_other():
    lines = lines_of(harness.plot(RUNS, "alpha", algorithms=["mine", "greedy"]).axes[0])
    assert list(lines) == ["mine(beta=0)", "mine(beta=1)", "greedy"]
    means = geometric_means(RUNS, RUNS["algorithm"])
    expected = [means[f"mine(alpha={alpha}, beta=1)"] for alpha in (1, 2)]
    assert lines["mine(beta=1)"].get_ydata() == pytest.approx(expected)
    assert lines["greedy"].get_ydata() == pytest.approx([means["greedy"]] * 2)


def test_a_scatter_pairs_the_runs_by_instance():
    shuffled = RUNS.sample(frac=1, random_state=0)
    figure = harness.plot(shuffled, kind="scatter", algorithms=["greedy", "drs"])
    pairs = RUNS.pivot(index="instance", columns="algorithm", values="ratio")[["greedy", "drs"]]
    points = lines_of(figure.axes[0])["drs"].get_xydata().tolist()
    assert sorted(points) == sorted(pairs.to_numpy().tolist())


def test_solved_counts_the_optimal_runs_by_time():
    line = lines_of(harness.plot(RUNS, kind="solved").axes[0])["greedy"]
    times = RUNS.query("algorithm == 'greedy' and ratio == 1")["seconds"].sort_values()
    assert list(line.get_xdata()[1:-1]) == times.tolist()
    assert line.get_ydata()[-1] == len(times) > 0


def test_a_box_plot_marks_the_median():
    line = lines_of(harness.plot(RUNS, "family", kind="box").axes[0])["drs"]
    medians = RUNS.query("algorithm == 'drs'").groupby("family")["ratio"].median()
    assert line.get_ydata() == pytest.approx(medians.tolist())


def test_an_algorithm_keeps_its_line_style_when_runs_are_filtered():
    label = "mine(alpha=2, beta=1)"
    parts = RUNS, RUNS[RUNS["algorithm"] == label]
    lines = [lines_of(harness.plot(part, "q").axes[0])[label] for part in parts]
    assert len({(line.get_color(), line.get_marker()) for line in lines}) == 1
    colours = [line.get_color() for line in lines_of(harness.plot(RUNS, "q").axes[0]).values()]
    assert len(set(colours)) == len(colours)


def test_labels_colours_scales_and_size_are_applied():
    arguments = {"labels": {"drs": "$DRS$"}, "colors": {"drs": "#123456"}, "size": (5, 2)}
    figure = harness.plot(RUNS, "q", xscale="log", yscale="log", **arguments)
    [axes] = figure.axes
    assert lines_of(axes)["$DRS$"].get_color() == "#123456"
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert list(figure.get_size_inches()) == [5, 2]
    assert not any(text.get_parse_math() for text in figure.legends[0].get_texts())


def test_plot_draws_into_an_existing_axes():
    left, suggestion = Figure().subplots(1, 2)
    assert harness.plot(RUNS, "q", algorithms=["drs"], ax=suggestion) is suggestion.figure
    assert (list(lines_of(left)), list(lines_of(suggestion))) == ([], ["drs"])


def test_a_style_sets_the_colours_and_font_size():
    before = dict(matplotlib.rcParams)
    by_name = harness.plot(RUNS, "q", style="ggplot")
    with matplotlib.style.context("ggplot"):
        by_context = harness.plot(RUNS, "q")
    for figure in (by_name, by_context):
        assert lines_of(figure.axes[0])["greedy"].get_color() == "#E24A33"
        assert figure.axes[0].xaxis.label.get_fontsize() > 8
    assert dict(matplotlib.rcParams) == before


def test_a_saved_figure_has_no_type_3_font():
    harness.plot(RUNS, "q").savefig(saved := io.BytesIO(), format="pdf")
    assert b"/FontFile2" in saved.getvalue()
    assert b"/Type3" not in saved.getvalue()


@pytest.mark.parametrize(
    "arguments",
    [
        {"x": "q", "y": ["ratio", "seconds"], "panels": "family"},
        {"x": "family"},
        {"kind": "dots", "y": ["excess", "seconds"]},
        {"kind": "box"},
        {"kind": "scatter", "algorithms": ["greedy", "drs"], "panels": "family"},
        {"kind": "solved"},
        {"kind": "profile", "y": ["ratio", "seconds"]},
        {"kind": "progress", "panels": "family", "sharey": True, "size": 7},
    ],
)
def test_no_text_overlaps_at_ten_points(arguments):
    assert overlapping_texts(harness.plot(RUNS, **arguments, font_size=10)) == []


@pytest.mark.slow
def test_a_figure_that_a_suite_omits_can_still_be_loaded():
    figures = harness.load_figures(ROOT / "results/published/public", font_size=10)
    assert overlapping_texts(figures["summary"]) == []


@pytest.mark.parametrize(
    ("arguments", "suggestion"),
    [
        ({"x": "qq"}, "'q'"),
        ({"x": "q", "y": "ration"}, "'ratio'"),
        ({"x": "q", "algorithms": ["gredy"]}, "'greedy'"),
        ({"x": "q", "panels": "famly"}, "'family'"),
        ({"x": "q", "kind": "boxes"}, "'box'"),
        ({"kind": "progress", "y": "seconds"}, "excess, ratio"),
        ({"x": "q", "style": ["default", "greyscale"]}, "'grayscale'"),
        ({"x": "q", "where": {"family": "c"}}, "a, b"),
    ],
)
def test_a_misspelt_name_raises_an_error_with_valid_names(arguments, suggestion):
    with pytest.raises(InputError, match=suggestion):
        harness.plot(RUNS, **arguments)


@pytest.mark.parametrize("title", ["cost / optimum", "cost / reference"])
def test_an_axis_of_proven_ratios_is_renamed_by_either_title(title):
    runs = RUNS.assign(reference_kind="optimum")
    assert harness.plot(runs, "rank").axes[0].get_ylabel() == "cost / optimum"
    assert harness.plot(runs, "rank", labels={title: "Ratio"}).axes[0].get_ylabel() == "Ratio"
