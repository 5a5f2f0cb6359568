"""Tests of report generation: escaping, studies, tuning and the published report."""

import csv
import html
import json
import re

import numpy as np
import pandas as pd
import pytest

import harness
from harness.escaping import markdown
from harness.figures import style
from harness.report import build
from harness.report.assembly import build_sections, load_results
from harness.report.pages import SECOND_PAGE
from harness.study_list import STUDIES
from tests.support.commands import cli, rows_in
from tests.support.figures import overlapping_texts
from tests.support.known import ROOT
from tests.support.runs import published_runs, run, saved

PUBLISHED = ROOT / "results/published/paper"
TEN_POINTS = style.FigureStyle(font_size=10)
LABELS = ["<b>$x_1$ & 50%", "=1+1", "../x", "_{a}^\\frac|[日本]"]


@pytest.mark.slow
def test_labels_are_escaped_in_every_output(write, tmp_path):
    entries = ", ".join(f"{{name = 'wait', label = '{label}'}}" for label in LABELS)
    blocks = "".join(
        f"[[instances]]\nstructure = 'grid'\nside = {side}\nfamily = '{label}'\n"
        for side, label in zip([[2, 3], 4, 5, 6], LABELS, strict=True)
    )
    path = write("in/suite.toml", f"name = '{LABELS[0]}'\nalgorithms = [{entries}]\n{blocks}")
    out = tmp_path / "deep/out"
    mine = write("deep/out/figures/mine.png", "a user's file")
    stale = write("deep/out/figures/planning.png", "from another suite")
    assert LABELS[0] in cli("run", path, "--out", out).stdout

    assert (mine.exists(), stale.exists()) == (True, False)
    assert [path.name for path in (tmp_path / "deep").iterdir()] == ["out"]
    assert {row["reference_kind"] for row in rows_in(out)} == {"bound"}
    page = (out / "report.html").read_text()
    assert "<b>$" not in page
    assert all(label in html.unescape(page) for label in LABELS)
    assert markdown(LABELS[0]) == r"&lt;b&gt;\$x\_1\$ &amp; 50%"
    assert all(markdown(label) in (out / "tables/ratios.md").read_text() for label in LABELS)
    for table in out.rglob("*.csv"):
        assert not any(
            c.startswith("=") for row in csv.reader(table.read_text().splitlines()) for c in row
        )
    for figure in out.glob("figures/*.pdf"):
        assert b"/FontFile2" in figure.read_bytes()
        assert b"/Type3" not in figure.read_bytes()


@pytest.mark.slow
def test_labels_are_escaped_in_the_drawing_of_a_solution(write, tmp_path):
    rows = [["from", "to", "now", LABELS[0]], *([a, "hub", 1, 5] for a in LABELS)]
    path = write("net.csv", "\n".join(",".join(map(str, row)) for row in rows))
    output = cli("compare", path, "--plot", tmp_path / "plan.svg").stdout
    assert all(f"{label} - hub" in output for label in LABELS)
    assert all(label in html.unescape((tmp_path / "plan.svg").read_text()) for label in LABELS)


@pytest.fixture(scope="module")
def published_sections():
    """The sections built from the published runs of `paper`, in a 10-point font."""
    with style.style_context(TEN_POINTS):
        return build_sections(load_results(PUBLISHED, None))


@pytest.mark.slow
def test_the_published_report_matches_its_runs_and_no_text_overlaps(published_sections):
    sections = published_sections
    with style.style_context(TEN_POINTS):
        plots = [plot for section in sections.values() for plot in section.plots]
        assert [plot.name for plot in plots if overlapping_texts(plot.figure)] == []
    assert sections.keys() == STUDIES.keys() - {"summary", "tuning", "records", "sweeps", "large"}
    findings = (PUBLISHED / "findings.md").read_text()
    for name, section in sections.items():
        assert all(markdown(sentence) in findings for sentence in section.counts)
        for table in section.tables:
            assert table.markdown() == (PUBLISHED / f"tables/{table.name}.md").read_text()
        for output in (*section.plots, *section.tables):
            assert output.name.removesuffix("-2") in STUDIES[name].outputs


@pytest.mark.slow
def test_the_released_figures_and_tables_are_still_built(published_sections):
    figures = """summary summary-scenarios greedy-vs-drs overview worst worst-2 staircase drs drs-2
        ratio-vs-rank ratio-vs-scenarios runtime-vs-rank runtime-vs-scenarios families families-2
        ablation ablation-2 planning sampling networks scaling profiles"""
    tables = """summary overview worst rank scenarios drs families hardness ablation planning
        sampling random-graphs networks scaling failures ratios runtimes pairs"""
    sections = published_sections.values()
    assert set(figures.split()) <= {plot.name for section in sections for plot in section.plots}
    assert set(tables.split()) <= {table.name for section in sections for table in section.tables}


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("omit", [[], ["sweep-q"]])
def test_a_report_leaves_out_the_figures_that_its_suite_omits(omit, tmp_path):
    fields = {"family": "grid/outage", "elements": 12, "scenarios": 4}
    rows = [
        run(
            label,
            f"q={q} seed={seed}",
            ratio + seed / 100,
            parameters={"q": q},
            seed=seed,
            **fields,
        )
        for label, ratio in (("greedy", 1.0), ("wait", 1.1))
        for q in (0.5, 0.8)
        for seed in range(3)
    ]
    saved(rows, tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"version": 1, "omit": omit}))
    build.write_report(tmp_path, style.FigureStyle())

    written = {path.name for path in tmp_path.glob("figures/sweep-q.*")}
    assert written == (set() if omit else {"sweep-q.pdf", "sweep-q.png"})
    assert ("figures/sweep-q.pdf" in (tmp_path / "report.html").read_text()) == (not omit)
    assert (tmp_path / "figures/summary.pdf").exists()
    assert (tmp_path / "tables/sweep-q.csv").exists()


def sections_in(folder, subject=None):
    with style.style_context():
        return build_sections(load_results(folder, subject))


@pytest.mark.slow
def test_a_report_about_another_algorithm_under_other_labels(suite, tmp_path):
    entries = '"wait", {name = "milp", label = "cbc"}, {name = "greedy", label = "theirs"}, '
    blocks = """[[instances]]
        studies = ["rank", "scaling", "ablation", "families"]
        structure = "grid"
        side = [2, 3]
        costs = "inflated"
        mean = 50
        [[instances]]
        studies = "worst"
        generator = "harmonic"
        scenarios = 2
    """
    path = suite(entries + '{name = "greedy", grid_steps = 2}', "seeds = 2", blocks)
    cli("run", path, "--out", tmp_path, "--no-report")
    sections = sections_in(tmp_path, "wait")
    worst = max(float(row["ratio"]) for row in rows_in(tmp_path) if row["algorithm"] == "wait")
    assert sections["families"].tables[0].numbers["worst"][0] == worst
    scaling = sections["scaling"].tables[0].numbers.set_index("algorithm")
    assert scaling["proven_to"]["cbc"] == 12
    assert "against theirs" in sections["ablation"].tables[0].legend
    assert set(sections["everything"].tables[-1].numbers["met"]) == {4}
    text = sections["families"].tables[0].markdown()
    assert not re.search("Timeouts|Errors", text)


@pytest.mark.slow
def test_an_option_is_chosen_on_half_of_the_seeds_and_reported_on_the_rest(suite, tmp_path):
    entries = '{name = "threshold", label = "t", alpha = [9, 0.3, 0]}, "branch-bound"'
    cli("run", suite(entries, 'seeds = 8\nsubject = "t"'), "--out", tmp_path, "--no-report")
    runs = pd.read_csv(tmp_path / "runs.csv").query("method == 'threshold'")
    means = np.exp(np.log(runs["ratio"]).groupby([runs["seed"] % 2, runs["algorithm"]]).mean())
    chosen, sections = means[0].idxmin(), sections_in(tmp_path)
    assert chosen == "t(alpha=0.3)"
    assert chosen in sections["tuning"].plots[0].caption
    first = sections["summary"].tables[0].numbers.iloc[0]
    assert (first["algorithm"], first["runs"]) == (chosen, 4)
    assert first["ratio"] == pytest.approx(means[1][chosen])
    line = sections["tuning"].plots[0].figure.axes[0].get_lines()[0]
    assert line.get_xdata().tolist() == [0, 0.3, 9]
    assert "t(alpha=9" in sections_in(tmp_path, runs["algorithm"].iloc[0])["families"].title


@pytest.mark.slow
@pytest.mark.parametrize(("label", "best"), [('label = "m", ', "m(level=1)"), ("", "m.py:f")])
def test_a_default_among_the_values_is_tuned_like_any_other(label, best, suite, write, tmp_path):
    write(
        "m.py",
        "from baselines import branch_bound\n"
        "def f(instance, level=1):\n"
        "    return branch_bound(instance).first_stage if level == 1 else []\n",
    )
    entries = f'{{name = "m.py:f", {label}level = [2, 1, 0]}}, "branch-bound"'
    cli("run", suite(entries, "seeds = 4"), "--out", tmp_path, "--no-report")
    sections = sections_in(tmp_path)
    line = sections["tuning"].plots[0].figure.axes[0].get_lines()[0]
    assert line.get_xdata().tolist() == [0, 1, 2]
    assert sections["summary"].tables[0].numbers["algorithm"][0] == best


@pytest.mark.slow
def test_a_report_does_not_depend_on_the_number_of_workers(suite, tmp_path):
    cli("run", suite('"greedy", "wait"', "seeds = 2"), "--out", tmp_path, "--no-report")
    pages = []
    for workers in (1, 2):
        build.write_report(tmp_path, style.FigureStyle(), workers=workers)
        pages.append((tmp_path / "report.html").read_text())
    assert pages[0] == pages[1]


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_a_study_needs_a_deliberately_varied_parameter(write, tmp_path):
    text = 'algorithms = "wait"\n[[instances]]\nstructure = "geometric"\nnodes = 25\n'
    cli("run", write("a.toml", text + "scenarios = [2, 3, 4, 5, 6, 8]"), "--out", tmp_path)
    assert {path.stem for path in tmp_path.glob("tables/*.csv")} == {
        "summary",
        "overview",
        "ratios",
        "runtimes",
        "scenarios",
        "families",
        "hardness",
        "worst-instances",
    }


@pytest.mark.slow
def test_every_study_handles_infeasible_solutions(suite, tmp_path):
    blocks = """[[instances]]
        structure = "grid"
        side = [3, 4]
        costs = "storm"
        closed = 0.4
        scenarios = [1, 3]
        test_scenarios = 20
        [[instances]]
        structure = "grid"
        side = 3
        costs = "inflated"
        mean = [1, 2]
        [[instances]]
        generator = "harmonic"
        scenarios = [2, 4]
    """
    cli("run", suite('"wait", "drs"', "seeds = 2", blocks), "--out", tmp_path, "--no-report")
    sections = list(sections_in(tmp_path, "wait").values())
    assert sections[0].tables[0].numbers["ratio"][0] == np.inf
    texts = [table.markdown() for section in sections for table in section.tables]
    assert not [text for text in texts if re.search(r"\bnan\b", text)]
    assert "infeasible" in sections[0].tables[0].markdown()


@pytest.mark.slow
def test_the_code_in_a_report_reproduces_each_figure_and_table(suite, tmp_path, monkeypatch):
    block = '[[instances]]\nstructure = "grid"\nside = [3, 4]\ncosts = "outage"\nq = [0.5, 0.9]'
    entries = '"greedy", "drs", "wait", "buy-now", "wolsey", "ratio-rule", "threshold"'
    cli("run", suite(entries, "seeds = 2", block), "--out", tmp_path, "--no-report")
    monkeypatch.chdir(tmp_path)
    sections = sections_in(tmp_path)
    assert [plot.name for plot in sections["sweeps"].plots] == ["sweep-q", "sweep-side"]
    for section in sections.values():
        for plot in section.plots:
            reproduced = eval(plot.call, {"harness": harness})
            assert data_of(reproduced) == data_of(plot.figure)
        for table in filter(lambda table: table.calls, section.tables):
            reproduced = pd.concat([eval(call, {"harness": harness}) for call in table.calls])
            assert reproduced["mean_ratio"].tolist() == table.numbers["mean_ratio"].tolist()


def data_of(figure):
    return [line.get_xydata().tolist() for axes in figure.axes for line in axes.get_lines()]


@pytest.mark.slow
def test_a_significance_test_pools_all_sizes_of_a_family(suite, tmp_path):
    block = '[[instances]]\nstructure = "grid"\nside = [3, 4, 5, 6]'
    path = suite('"wait", "greedy"', 'seeds = 3\nsubject = "wait"', block)
    cli("run", path, "--out", tmp_path, "--no-report")
    numbers = sections_in(tmp_path)["families"].tables[0].numbers.iloc[1]
    # On one of the twelve instances the greedy buys nothing, which is a tie.
    assert (numbers["wins"], numbers["holm_p"]) == (11, 2 / 2**11)


def published_rows(**conditions):
    runs = published_runs("paper")
    for column, values in conditions.items():
        runs = runs[runs[column].isin(values)]
    return runs


def assert_clean_output(runs, folder):
    """Assert that a report on these runs contains no "nan" and no plural after the number 1."""
    text = build.write_report(saved(runs, folder), style.FigureStyle())
    for path in [*folder.glob("*.html"), folder / "findings.md", *folder.glob("tables/*.[mt]*")]:
        text += re.sub(r'base64,[^"]*|rows=None', "", path.read_text())
    assert re.findall(r"\b(?:nan|inf|None)\b|(?<![\d,.])1 (?:instances|runs|rows)", text) == []
    assert {"summary.md", "summary.png"} <= {path.name for path in folder.glob("*/summary.*")}


@pytest.mark.slow
@pytest.mark.parametrize("status", ["feasible", "timeout", "pending"])
def test_the_report_of_a_single_run_is_clean(status, tmp_path):
    runs = published_rows(algorithm=["greedy"], studies=["core-price"])[:1]
    if status != "feasible":
        runs = runs.assign(status=status, cost=np.nan, ratio=np.nan, seconds=np.nan, rank=np.nan)
    assert_clean_output(runs, tmp_path)


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
def test_the_report_of_one_seed_with_failures_is_clean(tmp_path):
    families = ["erdos-renyi/uniform", "complete/uniform", "mixed matrices"]
    runs = published_rows(seed=[0], family=families).copy()
    failed = np.random.default_rng(0).random(len(runs)) < 0.1
    runs.loc[failed, ["status", "cost", "ratio", "test_cost"]] = "error", np.nan, np.nan, np.nan
    assert_clean_output(runs, tmp_path)
    first, second = ((tmp_path / name).read_text() for name in ("report.html", SECOND_PAGE))
    assert "Out-of-sample cost against the sample size" in second
    assert "Out-of-sample cost against the sample size" not in first
    assert first.count("checked against the original paper") == 1


@pytest.mark.slow
def test_an_option_named_like_a_column_does_not_break_a_report(tmp_path):
    runs = published_rows(seed=range(4), studies=["planning"], algorithm=["greedy", "wait"])
    names = ["family", "rank", "scenarios", "mean", "half", "studies", "costs", "setting", "ratio"]
    runs = runs.assign(options=[dict.fromkeys(names, 3)] * len(runs))
    assert "planning" in sections_in(saved(runs, tmp_path))
