"""Tests of the study of large instances: unproven ratios, and the size at which a method stops."""

import itertools
import math

import pandas as pd
import pytest

import harness
from harness.figures import style
from harness.report.assembly import build_section, load_results
from tests.support.runs import lines_of, run, saved

# The lower bound is 10, and the best solution costs 11.
COSTS = {"greedy": 13.2, "drs": 16.5, "milp-plain": 11.0, "branch-bound": 11.0}
FIRST_TIMEOUT = {"drs": 1000, "milp-plain": 100}


def sweep_runs():
    rows = []
    for size, seed, label in itertools.product((10, 100, 1000), range(3), COSTS):
        columns = {"parameters": {"side": size}, "elements": size, "rank": size // 2, "seed": seed}
        columns |= {"studies": "large", "reference_kind": "bound", "gap": 0.1, "scenarios": 4}
        columns |= {"seconds": size / 1000, "matroid": "graphic"}
        stop = FIRST_TIMEOUT.get(label, math.inf)
        row = run(label, f"side={size} seed={seed}", COSTS[label] / 10, **columns)
        if size == stop:
            row |= {"status": "timeout", "time_limit_reached": True, "seconds": 60.0}
            row |= {"cost": math.nan, "ratio": math.nan}
        if size <= stop:
            rows.append(row)
    return pd.DataFrame(rows)


def test_the_ratio_to_the_best_solution_survives_filtering_out_its_run():
    runs = sweep_runs().query("algorithm == 'greedy'")
    assert harness.table(runs)["greedy"].tolist() == pytest.approx([1.32])
    assert harness.table(runs, reference="best-found")["greedy"].tolist() == pytest.approx([1.2])


def test_the_ratio_scale_is_a_square_root_and_does_not_transform_the_data():
    axes = harness.plot(sweep_runs(), "elements", algorithms=["greedy"], yscale="ratio").axes[0]
    assert lines_of(axes)["greedy"].get_ydata() == pytest.approx([1.32] * 3)
    one, near, far = (axes.transData.transform((10, y))[1] for y in (1, 1.01, 1.04))
    assert far - one == pytest.approx(2 * (near - one))


@pytest.mark.slow
def test_the_first_table_gives_the_size_at_which_each_method_stops(tmp_path):
    with style.style_context():
        section = build_section(load_results(saved(sweep_runs(), tmp_path), None), "large")
    summary, largest, _ = (
        dict(zip(table.headings, (entry.text for entry in table.groups[0][1][0]), strict=True))
        for table in section.tables
    )
    assert (summary["Elements"], summary["Greedy ratio"]) == ("100", "1.200¶")
    assert (summary["DRS ratio"], summary["DRS stops at"]) == ("1.500¶", "1,000")
    assert (summary["MILP solves up to"], summary["MILP stops at"]) == ("10", "100")
    assert (largest["Elements"], largest["Gap"]) == ("1,000", "10.00%")
