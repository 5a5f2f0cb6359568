"""Tests of `harness.table` and its LaTeX, Markdown and CSV output."""

import itertools
import math
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import harness
from harness.figures.style import FigureStyle
from harness.report.build import write_report
from harness.results.best_known import read_best_known
from harness.shipping import PUBLISHED
from stochmatroid import InputError
from tests.support.runs import made_up_runs, run, saved

RUNS = made_up_runs()
ODD_LABELS = ["<b>$x_1$ & 50%", "=1+1", "../x", "_{a}^\\frac|[日本]"]


def table_text(tmp_path, suffix, rows, **shown):
    harness.table(pd.DataFrame(rows), out=tmp_path / f"t.{suffix}", **shown)
    return (tmp_path / f"t.{suffix}").read_text()


def test_the_frame_has_a_column_for_each_algorithm_in_the_order_given():
    frame = harness.table(RUNS, "family", "excess", algorithms=["drs", "greedy"])
    logarithms = RUNS.assign(ratio=np.log(RUNS["ratio"])).pivot_table(
        "ratio", "family", "algorithm"
    )
    assert (list(frame.index), list(frame.columns)) == (["a", "b"], ["drs", "greedy"])
    assert frame.to_numpy() == pytest.approx(
        100 * np.expm1(logarithms[["drs", "greedy"]]).to_numpy()
    )


def test_rows_by_an_option_combine_its_variants():
    frame = harness.table(RUNS, "alpha", algorithms=["mine"])
    assert (list(frame.index), list(frame.columns)) == ([1, 2], ["mine(beta=0)", "mine(beta=1)"])


def test_a_row_uses_the_common_instances_unless_matched_is_false():
    runs = pd.DataFrame([run("greedy", "i", 1.5), run("greedy", "j", 6.0), run("drs", "i", 2.0)])
    assert harness.table(runs).to_numpy().tolist() == [[1.5, 2.0]]
    assert harness.table(runs, matched=False).to_numpy()[0] == pytest.approx([3.0, 2.0])


def test_all_entries_tied_for_best_are_bold(tmp_path):
    rows = [run("greedy", "i", 1.0), run("drs", "i", 1.0), run("wait", "i", 2.0)]
    assert "| **1.0000** | **1.0000** | 2.0000 |" in table_text(tmp_path, "md", rows)
    assert r"\textbf{100\%} & \textbf{100\%} & 0\%" in table_text(
        tmp_path, "tex", rows, value="optimal"
    )


def test_timeouts_and_bounds_show_in_every_file(tmp_path):
    stopped = {"status": "timeout", "time_limit_reached": True}
    rows = [run("greedy", name, 1.5) for name in "ij"]
    rows += [run("drs", "i", 2.0), run("drs", "j", math.nan, **stopped)]
    rows = [row | {"reference_kind": "bound"} for row in rows]
    assert "| **1.5000†‡** | 2.0000†‡ (1 timeout) |" in table_text(tmp_path, "md", rows)
    assert "(1 timeout)" in table_text(tmp_path, "tex", rows)
    assert "greedy unproven,drs timeouts" in table_text(tmp_path, "csv", rows)


def test_a_reused_time_is_never_the_best(tmp_path):
    reused = {"seconds": math.nan, "borrowed_seconds": 0.1}
    rows = [
        run("greedy", "i", 1.0, **reused),
        run("drs", "i", 1.0),
        run("wait", "i", 1.0, seconds=2.0),
    ]
    assert "| \\[0.1\\] | **1.0** | 2.0 |" in table_text(tmp_path, "md", rows, value="seconds")


REPEATED = pd.DataFrame(
    [run("greedy", str(seed), 3.0) for seed in range(3)]
    + [run("drs", str(s), (s + 1) * 4.0**r, repeat=r) for s in range(3) for r in range(2)]
)


def test_repeats_give_their_mean_or_their_best_with_the_total_time():
    first = 6 ** (1 / 3)
    assert harness.table(REPEATED)["drs"]["a"] == pytest.approx(2.5 * first)
    assert harness.table(REPEATED, repeats="best")["drs"]["a"] == pytest.approx(first)
    assert harness.table(REPEATED, value="seconds", repeats="best")["drs"]["a"] == 2


def test_a_repeated_instance_counts_once_in_intervals_and_tests():
    once = REPEATED[REPEATED["repeat"] == 0].copy()
    once.loc[once["algorithm"] == "drs", ["ratio", "cost"]] *= 2.5
    columns = ["runs", "ci_low", "ci_high", "wins", "losses", "wilcoxon_p"]
    found, expected = (
        harness.table(runs, value=["ratio"], against="greedy")[columns].iloc[1].tolist()
        for runs in (REPEATED, once)
    )
    assert found == pytest.approx(expected)


def test_a_failed_repeat_leaves_its_instance_without_a_mean():
    runs = REPEATED.copy()
    runs.loc[runs.index[-1], ["ratio", "status"]] = math.nan, "error"
    row = harness.table(runs, value=["ratio"]).iloc[1]
    assert (row["compared"], row["errors"]) == (2, 1)


def test_beside_shows_the_best_known_cost_of_each_instance():
    frame = harness.table(
        PUBLISHED / "hard", "instance", "cost", algorithms=["greedy"], beside="best_known"
    )
    best_known = {row["instance"]: row["cost"] for row in read_best_known().values()}
    assert frame["best_known"].to_dict() == pytest.approx(best_known)


def test_a_table_never_overwrites_runs_csv(tmp_path):
    with pytest.raises(InputError, match=r"runs\.csv"):
        harness.table(RUNS, out=tmp_path / "runs.csv")


def test_a_narrow_table_takes_one_column_and_its_legend_comes_last(tmp_path):
    text = table_text(tmp_path, "tex", RUNS, algorithms=["greedy", "drs"], caption="Our gaps.")
    assert text.startswith("\\begin{table}[tp]\\centering\n\\caption{Our gaps.}")
    assert text.index("in bold") > text.index(r"\end{tabular}")


def compile_tables(tables, folder, kind, options=""):
    """Compile the tables, check that none overflows the page, and return their list entries."""
    for needed in (f"{kind}.cls", "ptmr7t.tfm"):
        if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", needed]).returncode:
            pytest.skip(f"pdflatex or {needed} is not installed")
    body = "".join(table.read_text() + "\\clearpage\n" for table in tables)
    preamble = rf"\documentclass[{options}]{{{kind}}}\usepackage{{booktabs}}"
    (folder / "all.tex").write_text(f"{preamble}\\begin{{document}}\n{body}\\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "all.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL)
    assert log.returncode == 0, log.stdout[-2000:]
    assert re.findall(rb"Overfull.*|too large.*", log.stdout) == []
    return re.findall(r"\\contentsline \{table\}", (folder / "all.aux").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["IEEEtran", "llncs"])
def test_tables_fit_the_page_and_take_one_number_each(kind, tmp_path):
    odd = pd.DataFrame([run(a, b, 1.0, family=b) for a in ODD_LABELS for b in ODD_LABELS])
    harness.table(odd, caption=ODD_LABELS[0], out=tmp_path / "odd.tex")
    harness.table(odd, value=["ratio"], out=tmp_path / "odd-long.tex")
    harness.table(
        PUBLISHED / "hard", "instance", "cost", beside="best_known", out=tmp_path / "a.tex"
    )
    tables = [*tmp_path.glob("*.tex"), *PUBLISHED.glob("*/tables/*.tex")]
    assert len(compile_tables(tables, tmp_path, kind)) == len(tables)


@pytest.mark.slow
@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(("kind", "options"), [("llncs", ""), ("elsarticle", "review,12pt")])
def test_the_first_table_of_a_report_is_one_float(kind, options, tmp_path):
    own = [f"my_algorithms.py:variant_number_{number}" for number in range(4)]
    stopped = {"time_limit_reached": True, "reference_kind": "bound", "seconds": 12.3456}
    rows = []
    for count, label in enumerate([*own, "greedy", "drs", "milp-plain"]):
        for seed, scale in itertools.product(range(20 - count), (1.0, 4.0)):
            columns = stopped | {"parameters": {"first_stage_scale": scale}, "seed": seed}
            rows.append(run(label, f"{seed} {scale}", 1.5 + seed, **columns))
    tables = list(PUBLISHED.glob("*/tables/summary.tex"))
    for studies in ("", "core-price"):
        folder = saved([row | {"studies": studies} for row in rows], tmp_path / f"out{studies}")
        write_report(folder, FigureStyle())
        tables.append(folder / "tables/summary.tex")
    assert [table.read_text().count(r"\begin{table") for table in tables] == [1] * len(tables)
    assert len(compile_tables(tables, tmp_path, kind, options)) == len(tables)


def test_bold_is_explained_only_where_there_is_a_best(tmp_path):
    assert "in bold" in table_text(tmp_path, "md", RUNS, algorithms=["greedy", "drs"])
    assert "in bold" not in table_text(tmp_path, "md", RUNS, algorithms=["greedy"])
