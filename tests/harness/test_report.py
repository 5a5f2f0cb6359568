import csv
import html
import math
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from harness.escaping import markdown
from harness.report import build, columns, statistics, style
from harness.report.studies.anytime import median_gap
from harness.report.studies.common import listed
from harness.report.studies.scaling import performance_profile
from harness.report.table import Column, Table
from tests.support.commands import cli, rows_in
from tests.support.known import ROOT

LABELS = ["<b>$x_1$ & 50%", "=1+1", "../x", "_{a}^\\frac|[日本]"]


def runs(ratios, **columns):
    ratios = np.array(ratios, float)
    usual = {
        "instance": range(len(ratios)),
        "ratio": ratios,
        "cost": ratios,
        "status": np.where(np.isnan(ratios), "timeout", "feasible"),
        "time_limit_reached": np.isnan(ratios),
        "reference_kind": "optimum",
        "gap": 0.0,
        "random": True,
    }
    return pd.DataFrame(usual | columns)


def test_quality_keeps_timeouts_in_sight():
    row = statistics.quality(runs([1, 4, math.nan, 2], reference_kind=["optimum"] * 3 + ["bound"]))
    assert row["mean_ratio"] == pytest.approx(2)
    assert (row["runs"], row["answers"], row["timeouts"], row["unproven"]) == (4, 3, 1, 1)
    assert (row["worst_ratio"], row["share_optimal"]) == (4, 0.25)


def test_nearly_all_is_not_shown_as_all():
    shown = [columns.percent(share) for share in (0, 1 / 429, 0.5, 428 / 429, 1, math.nan)]
    assert shown == ["0%", "<1%", "50%", ">99%", "100%", "–"]
    assert columns.percent(2e-6, 2) == "<0.01%"


def test_names_are_listed_as_in_a_sentence():
    assert [listed(list(names)) for names in ("a", "ab", "abc")] == ["a", "a and b", "a, b and c"]


def test_the_interval_matches_normal_theory():
    sample = np.random.default_rng(0).normal(size=400)
    reach = 1.96 * sample.std() / 20
    assert statistics.interval(sample) == pytest.approx(
        (sample.mean() - reach, sample.mean() + reach), abs=0.01
    )


def test_a_median_is_marked_when_timeouts_decide_it():
    assert statistics.timing(runs([1, math.nan, math.nan], seconds=[1, 5, 5]))["median_censored"]
    assert not statistics.timing(runs([1, 1, math.nan], seconds=[1, 2, 5]))["median_censored"]


def test_duels_are_paired():
    ours, theirs = runs([1, 1.1, 1.2, 1.3, 1.4, 2, 9]), runs([1.5, 1.5, 1.5, 1.5, math.nan, 2])
    assert statistics.duel(ours, theirs[::-1]) == {
        "wins": 5,
        "ties": 1,
        "losses": 0,
        "cost_ratio": pytest.approx((1 * 1.1 * 1.2 * 1.3 / 1.5**4) ** 0.2),
        "wilcoxon_p": 2 / 2**5,
    }


@pytest.mark.parametrize(
    ("means", "verdict"),
    [
        ([1, 2, 3, 4], "rises"),
        ([4, 3, 3, 1], "falls"),
        ([4, 1, 1, 5], "varies"),
        ([2, 2, 2, 2], "level"),
    ],
)
def test_no_trend_is_stated_that_the_points_do_not_follow(means, verdict):
    logs = np.repeat(means, 30) / 100 + np.tile(np.linspace(-0.01, 0.01, 30), 4)
    sample = runs(np.exp(logs), x=np.repeat([2, 4, 8, 16], 30))
    assert statistics.course(sample) == verdict
    assert statistics.course(sample.assign(random=False)) is None


def test_fixed_instances_get_no_interval_and_no_test():
    fixed = runs([1, 2, 3, 4], random=False)
    assert math.isnan(statistics.quality(fixed)["ci_low"])
    assert math.isnan(statistics.duel(fixed, runs([5] * 4))["wilcoxon_p"])


def test_holms_correction():
    rows = statistics.with_holm([{"wilcoxon_p": p} for p in (0.04, 0.01, math.nan, 0.03, 0.5)])
    expected = [0.09, 0.04, math.nan, 0.09, 0.5]
    assert [row["holm_p"] for row in rows] == pytest.approx(expected, nan_ok=True)


def test_the_gap_over_time():
    histories = [[[1, 3, 1], [2, 2, 2]], [[1, 2, 1], [4, 1.5, 1]], {}]
    sample = runs([1, 1, 1], history=histories, seconds=0.05, lower_bound=1.0)
    assert median_gap(sample, np.array([0.5, 1, 3])).tolist() == [math.inf, 1, 0]


@pytest.mark.parametrize(("sizes", "floats"), [([12] * 5, [48, 12]), ([5, 60], [5, 48, 12])])
def test_a_long_latex_table_breaks_between_series(sizes, floats):
    rows = [{"series": str(n)} for n, size in enumerate(sizes) for _ in range(size)]
    text = Table("t", "", [Column("x", lambda row: "cell")], rows).latex()
    assert [part.count("cell") for part in text.split(r"\begin{table*}")[1:]] == floats


def test_performance_profile():
    times = pd.DataFrame({"a": [1, 4, math.nan], "b": [2, math.nan, math.nan]})
    assert performance_profile(times).to_numpy().tolist() == [[1, 2], [1, math.inf], [math.inf] * 2]


def compile_tables(tables, folder):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    preamble = r"\documentclass{article}\usepackage[margin=1in]{geometry}\usepackage{booktabs}"
    body = "".join(
        table.read_text() + r"\clearpage" + "\n" for table in sorted(tables.glob("*.tex"))
    )
    (folder / "all.tex").write_text(f"{preamble}\\begin{{document}}\n{body}\\end{{document}}")
    log = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"],
        cwd=folder,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert log.returncode == 0, log.stdout[-2000:]
    assert b"Overfull" not in log.stdout
    assert b"too large" not in log.stdout


def test_labels_stay_text_everywhere(write, tmp_path):
    entries = ", ".join(f"{{name = 'wait', label = '{label}'}}" for label in LABELS)
    blocks = "".join(
        f"[[instances]]\nstructure = 'grid'\nside = {side}\nfamily = '{label}'\n"
        for side, label in zip([[2, 3], 4, 5, 6], LABELS, strict=True)
    )
    path = write("in/suite.toml", f"name = '{LABELS[0]}'\nalgorithms = [{entries}]\n{blocks}")
    out = tmp_path / "deep/out"
    mine = write("deep/out/figures/mine.png", "not ours")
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
    compile_tables(out / "tables", tmp_path)


def test_labels_stay_text_in_a_plan(write, tmp_path):
    rows = [["from", "to", "now", LABELS[0]], *([a, "hub", 1, 5] for a in LABELS)]
    path = write("net.csv", "\n".join(",".join(map(str, row)) for row in rows))
    output = cli("compare", path, "--plot", tmp_path / "plan.svg").stdout
    assert all(f"{label} - hub" in output for label in LABELS)
    assert all(label in html.unescape((tmp_path / "plan.svg").read_text()) for label in LABELS)


def test_the_published_report_follows_from_its_runs(tmp_path):
    published = ROOT / "results/paper"
    for name in ("runs.csv", "run.json"):
        shutil.copy(published / name, tmp_path)
    cli("report", tmp_path)
    assert (tmp_path / "findings.md").read_text() == (published / "findings.md").read_text()
    assert (tmp_path / "findings.md").read_text().count("?\n\n**") == 10
    assert sorted(p.name for p in tmp_path.glob("*/*")) == sorted(
        p.name for p in published.glob("*/*")
    )
    compile_tables(tmp_path / "tables", tmp_path)


def test_a_study_needs_a_variable_that_was_varied_on_purpose(write, tmp_path):
    text = 'algorithms = "wait"\n[[instances]]\nstructure = "geometric"\nnodes = 25\n'
    cli("run", write("a.toml", text + "scenarios = [2, 3, 4, 5, 6, 8]"), "--out", tmp_path)
    assert {path.stem for path in tmp_path.glob("tables/*.csv")} == {
        "ratios",
        "runtimes",
        "scenarios",
        "families",
        "hardness",
    }


def test_every_study_copes_with_infeasible_plans(suite, tmp_path):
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
    with style.drawing():
        sections = build.sections_of(tmp_path, style.Look(), "wait")[1]
    assert "mean ratio of infinity" in sections[0].answer
    sentences = [text for section in sections for text in (section.answer, *section.findings)]
    assert not [text for text in sentences if re.search(r"\bnan\b", text)]
    assert "infeasible" in sections[0].tables[0].latex()
