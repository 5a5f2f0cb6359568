"""Tests that figures and tables are ready for publication."""

import io
import itertools
import math
import pickle
import re
import shutil
import subprocess

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

import harness
from stochmatroid import InputError
from stochmatroid.notes import InputNote
from tests.support.runs import lines_of, made_up_runs, run

RUNS = made_up_runs()
KINDS = [{"kind": kind} for kind in ("dots", "box", "scatter", "solved", "profile", "progress")]
KINDS.append({"x": "q"})


def rendered_texts(figure):
    """Return a figure's plain-text strings. Mathtext appears as separate characters."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(content := io.StringIO(), format="svg")
    return re.findall(r">([^<>]+)</text>", content.getvalue())


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_text_added_to_a_figure_later_may_be_mathtext():
    figure = harness.plot(RUNS, "q", panels="family", labels={"q": "$q$", "a": "$a$"})
    assert {"$q$", "$a$"} <= set(rendered_texts(figure))
    for axes in figure.axes:
        axes.set(xlabel="$n^2$", title="$t$", yscale="log")
    assert not [text for text in rendered_texts(figure) if "$" in text or "\\" in text]


@pytest.mark.parametrize("shown", KINDS, ids=str)
def test_a_figure_survives_pickling_and_keeps_its_fonts(shown):
    figure = pickle.loads(pickle.dumps(harness.plot(RUNS, **shown, font="serif")))
    figure.draw_without_rendering()
    labels = figure.axes[0].get_yticklabels()
    assert {(x.get_fontfamily()[0], round(x.get_fontsize())) for x in labels} == {("serif", 6)}


def test_ticks_can_be_set_in_the_usual_ways():
    axes = harness.plot(RUNS, "q", "excess").axes[0]
    axes.ticklabel_format(axis="y", style="plain")
    axes.locator_params(axis="y", nbins=40)
    assert len(axes.get_yticks()) > 15


def test_an_axes_in_a_subfigure_keeps_the_fonts_of_its_figure(tmp_path):
    with matplotlib.rc_context({"font.family": "serif", "font.size": 12}):
        figure = Figure(layout="constrained")
        axes = figure.subfigures(1, 2)[1].subplots()
    shown = {"panels": "family", "where": {"family": "a"}, "out": tmp_path / "f.pdf"}
    assert harness.plot(RUNS, "q", ax=axes, **shown) is figure
    texts = [axes.xaxis.label, *axes.get_legend().get_texts()]
    assert {(x.get_fontfamily()[0], x.get_fontsize()) for x in texts} == {("serif", 12)}
    assert axes.title.get_fontsize() == pytest.approx(14.4)
    assert b"/Type3" not in (tmp_path / "f.pdf").read_bytes()


@pytest.mark.slow
def test_eps_has_no_type_3_font_and_shows_its_lines(tmp_path):
    harness.plot(RUNS, "q", algorithms=["drs"], out=tmp_path / "f.eps")
    assert b"/FontType 3 " not in (tmp_path / "f.eps").read_bytes()
    if not shutil.which("gs"):
        pytest.skip("Ghostscript is not installed")
    with Image.open(tmp_path / "f.eps") as image:
        image.load(scale=3)
        pixels = np.array(image.convert("RGB"), int)
    is_line = np.abs(pixels - [0x00, 0x72, 0xB2]).sum(axis=2) < 20
    assert 0.001 < is_line.mean() < 0.03


def test_a_missing_glyph_gives_a_warning():
    with pytest.warns(InputNote, match="no glyph for 日本"):
        harness.plot(RUNS, "q", labels={"drs": "α 日本"})


def test_markup_is_passed_unchanged_and_text_from_the_runs_is_escaped():
    runs = RUNS.replace({"family": {"b": "$5 to $9"}})
    long = r"$\sum_{e} c_e$ over all the elements that are bought / the optimum"
    labels = {"ratio": long, "drs": r"$\alpha$", "a": "$A$", "q": "$q$"}
    figure = harness.plot(runs, "q", panels="family", labels=labels, markup=True)
    assert figure.axes[0].get_ylabel() == long
    assert [text for text in rendered_texts(figure) if "$" in text] == ["$5 to $9"]
    with pytest.raises(InputError, match="not valid mathtext"):
        harness.plot(runs, "q", labels={"q": r"$\nonsense$"}, markup=True)


def test_a_time_profile_divides_by_the_fastest_and_counts_a_timeout_as_infinite():
    stopped = {"status": "timeout", "time_limit_reached": True}
    rows = [run("a", name, 1.0, seconds=s) for name, s in (("i", 1), ("j", 4), ("k", 3))]
    rows += [run("b", "i", 1.0, seconds=2), run("b", "j", math.nan, seconds=0.1, **stopped)]
    rows += [run("b", "k", 1.0, seconds=1)]
    lines = lines_of(harness.plot(pd.DataFrame(rows), y="seconds", kind="profile").axes[0])
    assert lines["a"].get_xydata()[:2].tolist() == [[1, 2 / 3], [3, 1]]
    assert lines["b"].get_ydata().tolist() == [1 / 3, 2 / 3, 2 / 3]


def test_a_profile_of_ratios_is_their_distribution():
    line = lines_of(harness.plot(RUNS, kind="profile").axes[0])["drs"]
    ratios = RUNS.query("algorithm == 'drs'")["ratio"]
    assert line.get_ydata().tolist() == [(ratios <= x).mean() for x in line.get_xdata()]


@pytest.mark.parametrize(
    ("repeats", "expected"),
    [
        ("mean", {2: math.sqrt(3.5 * 2), 3: math.sqrt(2 * 2), 4: math.sqrt(1.5 * 2)}),
        ("best", {1: math.sqrt(4 * 2), 3: math.sqrt(1 * 2)}),
    ],
)
def test_progress_is_the_mean_ratio_of_the_incumbents(repeats, expected):
    rows = [run("a", "i", 1.0, seconds=5, history=[[1, 40, None], [3, 10, None]])]
    rows += [run("a", "i", 2.0, seconds=4, history=[[2, 30, None]], repeat=1)]
    runs = pd.DataFrame([*rows, run("a", "j", 2.0, seconds=0.5)])
    line = lines_of(harness.plot(runs, kind="progress", repeats=repeats).axes[0])["a"]
    found = dict(line.get_xydata())
    assert min(found) == min(expected)
    assert {time: found[time] for time in expected} == pytest.approx(expected)
    assert line.get_ydata()[-1] == pytest.approx(harness.table(runs, repeats=repeats)["a"]["a"])


@pytest.mark.parametrize("kind", ["sweep", "dots", "box"])
def test_values_outside_the_scale_are_marked_at_the_edge_of_the_axis(kind):
    rows = [run("a", "i", 1.0, rank=2), run("a", "j", 2.0, rank=3), run("a", "k", math.inf, rank=4)]
    rows = [row | {"parameters": {"rank": row["rank"]}} for row in rows]
    figure = harness.plot(pd.DataFrame(rows), "rank", "excess", kind=kind, yscale="log")
    assert legend_of(figure) == ["a", "0 or less, off the scale", "infinite"]
    figure.draw_without_rendering()
    axes = figure.axes[0]
    marks = [line for line in axes.lines if not line.get_clip_on()]
    side = 0 if kind == "dots" else 1
    places = {round(x.get_transform().transform(x.get_xydata())[0, side]) for x in marks}
    assert places == {round(edge) for edge in axes.bbox.get_points()[:, side]}


def test_a_box_plot_states_that_repetitions_are_averaged():
    runs = pd.concat([RUNS, RUNS.assign(repeat=1)])
    assert "mean" in legend_of(harness.plot(runs, kind="box"))[-1]


def test_lines_set_any_property_and_the_legend_follows():
    given = {"ls": ":", "marker": "o", "linewidth": 3, "color": "green"}
    figure = harness.plot(RUNS, "q", algorithms=["greedy", "drs"], lines={"drs": given})
    lines = lines_of(figure.axes[0])
    for line in (lines["drs"], figure.legends[0].legend_handles[1]):
        found = line.get_linestyle(), line.get_marker(), line.get_linewidth(), line.get_color()
        assert found == (":", "o", 3, "green")
    assert lines["greedy"].get_marker() != "o"
    with pytest.raises(InputError, match="line of drs"):
        harness.plot(RUNS, "q", lines={"drs": {"thickness": 2}})


def test_sharey_gives_the_panels_of_each_value_one_scale_that_holds_all_data():
    figure = harness.plot(RUNS, "q", ["ratio", "seconds"], panels="family", sharey=True)
    limits = [axes.get_ylim() for axes in figure.axes]
    assert limits[0] == limits[1] != limits[2] == limits[3]
    for axes, (low, high) in zip(figure.axes, limits, strict=True):
        assert all(low < y < high for line in lines_of(axes).values() for y in line.get_ydata())


@pytest.mark.parametrize("style", [None, "default", "grayscale", ["classic", "grayscale"]])
def test_all_lines_are_distinguishable_without_colour(style):
    runs = pd.DataFrame(run(f"rule {a}", f"{r}", 1 + a, rank=r) for a in range(24) for r in (2, 3))
    lines = lines_of(harness.plot(runs, "rank", style=style).axes[0]).values()
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 24
    if style and "grayscale" in style:
        assert all(len(set(to_rgb(line.get_color()))) == 1 for line in lines)


def test_in_grey_a_few_lines_differ_in_both_marker_and_dash():
    lines = lines_of(harness.plot(RUNS[:4], "q", style="grayscale").axes[0]).values()
    for one, other in itertools.combinations(lines, 2):
        assert one.get_marker() != other.get_marker()
        assert one.get_linestyle() != other.get_linestyle()


@pytest.mark.parametrize("shown", KINDS, ids=str)
def test_no_marker_reaches_the_edge_of_its_panel(shown):
    figure = harness.plot(RUNS, **shown, algorithms=["greedy", "drs"], style="classic", size=4)
    figure.draw_without_rendering()
    axes = figure.axes[0]
    for line in lines_of(axes).values():
        interior = axes.bbox.padded(-line.get_markersize() / 2 * figure.dpi / 72)
        assert all(
            interior.contains(*point) for point in axes.transData.transform(line.get_xydata())
        )


def test_each_axis_of_a_scatter_fits_its_own_data():
    rows = [run("a", f"{i}", 1 + i / 100) for i in range(5)] + [
        run("b", f"{i}", 1.0 + i) for i in range(5)
    ]
    axes = harness.plot(pd.DataFrame(rows), kind="scatter").axes[0]
    assert axes.get_xlim()[1] < 1.1 < 5 < axes.get_ylim()[1]


def table_text(tmp_path, runs, form="md", **shown):
    harness.table(runs, out=tmp_path / f"t.{form}", **shown)
    return (tmp_path / f"t.{form}").read_text()


@pytest.mark.parametrize(
    ("value", "digits", "expected"),
    [
        ("ratio", None, ["1.00", "25.00"]),
        ("ratio", 3, ["1.001", "25.000"]),
        ("excess", 1, ["0.1%", "2400.0%"]),
        ("seconds", None, ["0.00002", "300.00000"]),
        ("seconds", 1, ["&lt;0.1", "300.0"]),
        ("cost", None, ["10.01", "250.00"]),
    ],
)
def test_a_column_has_one_notation(value, digits, expected, tmp_path):
    rows = [run("a", "i", 1.001, seconds=2e-5), run("a", "j", 25.0, seconds=300.0)]
    text = table_text(tmp_path, pd.DataFrame(rows), rows="instance", value=value, digits=digits)
    assert re.findall(r"\| [ij] \| (\S+) \|", text) == expected


def test_against_marks_the_significant_differences_in_the_value_that_is_shown(tmp_path):
    rows = []
    for seed in range(10):
        rows.append(run("greedy", f"{seed}", 2.0, seconds=1.0))
        rows.append(run("better", f"{seed}", 1.5 + seed / 100, seconds=2.0 + seed))
        rows.append(run("level", f"{seed}", 2.0 + (-1) ** seed / (seed + 2), seconds=0.5))
    runs = pd.DataFrame(rows)
    for value, marks in (("ratio", ["", "↓", ""]), ("seconds", ["", "↑", "↓"])):
        line = table_text(tmp_path, runs, value=value, against="greedy").splitlines()[4]
        assert ["".join(re.findall("[↓↑]", cell)) for cell in line.split("|")[3:6]] == marks
    table_text(tmp_path, runs, "csv", against="greedy")
    assert pd.read_csv(tmp_path / "t.csv")["better p"][0] == 2 * 2 / 2**10


@pytest.mark.parametrize("value", ["ratio", ["ratio", "worst"]])
@pytest.mark.parametrize("form", ["md", "tex", "csv"])
def test_labels_rename_everything_in_a_table(value, form, tmp_path):
    labels = {"a": "Grids", "q": "Chance", "drs": "DRS", "0.5": "Even"}
    text = table_text(tmp_path, RUNS, form, rows=["family", "q"], value=value, labels=labels)
    assert all(name in text for name in labels.values())


@pytest.mark.parametrize(
    ("label", "is_comment"), [("Top 5%", True), (r"a\\% b", True), (r"Top $5\%$", False)]
)
def test_markup_that_starts_a_latex_comment_gives_a_warning(label, is_comment, tmp_path, recwarn):
    assert label in table_text(tmp_path, RUNS, "tex", labels={"a": label}, markup=True)
    assert any("hides the rest" in str(warning.message) for warning in recwarn) == is_comment


@pytest.mark.slow
def test_greek_and_markup_compile_and_the_document_sets_the_font(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    runs = RUNS.replace({"family": {"b": "αβγδεζηθικλμνξοπρστυφχψω ΑΓΩ $x_1$"}})
    labels = {"drs": r"\textsc{Drs} with a long name, $λ^2$", "family": "$F$"}
    text = table_text(tmp_path, runs, "tex", labels=labels, caption="$r$", markup=True)
    assert r"\textsc{Drs} with a long name, $\ensuremath{\lambda}^2$" in text
    assert r"\caption{$r$}" in text
    assert r"\$x\_1\$" in text.replace(r"\allowbreak{}", "")
    assert "U+" not in text
    (tmp_path / "all.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}"
        r"\newcommand{\stochmatroidfont}{\tiny\typeout{our font}}"
        r"\begin{document}\input{t}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-draftmode", "all.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert (log.returncode, b"our font" in log.stdout) == (0, True)
