"""Tests of summary statistics, confidence intervals and paired tests."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import harness
from harness.analysis import number_format, statistics
from harness.value_text import listed
from tests.support.runs import run


def runs(ratios, **columns):
    """Return one algorithm's runs. A NaN ratio is a timeout, and a list has one value per run."""
    rows = []
    for place, ratio in enumerate(ratios):
        own = {name: x[place] if isinstance(x, list) else x for name, x in columns.items()}
        stopped = {"status": "timeout", "time_limit_reached": True} if math.isnan(ratio) else {}
        defaults = {"cost": ratio, "reference": 1.0, "is_random": True}
        defaults |= {"instance_id": place, "sample_id": place, "pending": 0}
        rows.append(run("greedy", str(place), ratio, **defaults | stopped | own))
    return pd.DataFrame(rows)


def summary(frame):
    return harness.table(frame, None, ["ratio"]).iloc[0]


def test_the_summary_counts_timeouts():
    row = summary(runs([1, 4, math.nan, 2], reference_kind=["optimum"] * 3 + ["bound"]))
    assert row.mean_ratio == pytest.approx(2)
    assert (row.runs, row.answers, row.timeouts, row.unproven) == (4, 3, 1, 1)
    assert (row.worst_ratio, row.share_optimal) == (4, 0.25)


def test_a_percentage_is_never_rounded_to_0_or_100():
    shown = [
        number_format.format_percent(share) for share in (0, 1 / 429, 0.5, 428 / 429, 1, math.nan)
    ]
    assert shown == ["0%", "<1%", "50%", ">99%", "100%", "–"]
    assert number_format.format_percent(2e-6, 2) == "<0.01%"


def test_names_are_listed_as_in_a_sentence():
    assert [listed(list(names)) for names in ("a", "ab", "abc")] == ["a", "a and b", "a, b and c"]


@pytest.mark.parametrize("count", [2, 3, 10, 30])
def test_the_interval_has_95_percent_coverage_on_normal_data(count):
    samples = np.random.default_rng(0).normal(size=(2000, count))
    low, high = np.array(list(map(statistics.confidence_interval, samples))).T
    assert 0.935 < ((low < 0) & (high > 0)).mean() < 0.965


@pytest.mark.parametrize("seed", range(8))
def test_the_signed_rank_test_is_exact_under_ties(seed):
    rng = np.random.default_rng(seed)
    differences = rng.choice([-2, -1, 1, 1, 2, 3], 9) * (0.1 + rng.random(9) * 1e-15)
    ranks = scipy.stats.rankdata(np.abs(differences).round(6))
    sums = np.array(list(itertools.product([-1, 1], repeat=9))) @ ranks
    expected = (np.abs(sums) >= abs(np.sign(differences) @ ranks)).mean()
    assert statistics.wilcoxon(differences) == pytest.approx(expected)


@pytest.mark.parametrize("count", [40, 500])
def test_the_signed_rank_test_matches_scipy_without_ties(count):
    differences = np.random.default_rng(0).normal(0.2, 1, count)
    expected = scipy.stats.wilcoxon(differences).pvalue
    assert statistics.wilcoxon(differences) == pytest.approx(expected)


def test_families_are_not_pooled_into_one_test():
    assert math.isnan(
        statistics.compare_paired(runs([1] * 8, family=[*"ab" * 4]), runs([2] * 8)).wilcoxon_p
    )


def test_a_reused_time_is_marked_and_gives_no_local_median(tmp_path):
    reused = runs([1, 1], seconds=[1, math.nan], borrowed_seconds=[math.nan, 3])
    row = summary(reused)
    assert math.isnan(row.seconds_median)
    for frame, text in ((reused, r"| \[2\] |"), (runs([1], seconds=2.0, interpreted=True), r"2\*")):
        harness.table(frame, value="seconds", out=tmp_path / "t.md")
        assert text in (tmp_path / "t.md").read_text()


def test_a_median_is_marked_when_it_depends_on_timeouts():
    assert summary(runs([1, math.nan, math.nan], seconds=[1, 5, 5])).median_censored
    assert not summary(runs([1, 1, math.nan], seconds=[1, 2, 5])).median_censored


def test_comparisons_are_paired_by_instance():
    subject = runs([1, 1.1, 1.2, 1.3, 1.4, 2, 9])
    baseline = runs([1.5, 1.5, 1.5, 1.5, math.nan, 2])
    result = statistics.compare_paired(subject, baseline[::-1])
    assert (result.met, result.wins, result.ties, result.losses) == (6, 5, 1, 0)
    assert result.cost_ratio == pytest.approx((1 * 1.1 * 1.2 * 1.3 / 1.5**4) ** 0.2)
    assert (result.wilcoxon_p, result.ranks_favour_it) == (2 / 2**5, True)


def test_fixed_instances_get_no_interval_and_no_test():
    fixed = runs([1, 2, 3, 4], is_random=False, recipe=[{"file": name} for name in "abcd"])
    assert math.isnan(summary(fixed).ci_low)
    assert math.isnan(statistics.compare_paired(fixed, runs([5] * 4)).wilcoxon_p)


def test_an_exact_method_gets_no_test():
    assert math.isnan(
        statistics.compare_paired(runs([1] * 8, method="milp"), runs([2] * 8)).wilcoxon_p
    )


def test_the_fraction_saved_ignores_a_shift_of_all_costs():
    for shift in (0, 100):
        shifted = runs(
            [1, 1], cost=[2 + shift, 4 + shift], reference=1 + shift, simple_cost=5 + shift
        )
        assert summary(shifted).share_saved == 0.5


def test_holms_correction_gives_the_values_of_its_definition():
    comparison = statistics.compare_paired(runs([1]), runs([2]))
    rows = statistics.apply_holm_correction(
        [replace(comparison, wilcoxon_p=p) for p in (0.04, 0.01, math.nan, 0.03, 0.5)]
    )
    expected = [0.09, 0.04, math.nan, 0.09, 0.5]
    assert [row.holm_p for row in rows] == pytest.approx(expected, nan_ok=True)


def test_one_instance_at_several_first_stage_scales_is_one_sample():
    def table(scales):
        rows = []
        for seed, scale in itertools.product(range(6), scales):
            recipe = {
                "shape": "grid",
                "costs": "outage",
                "parameters": {"first_stage_scale": scale},
            }
            name = f"{seed} {scale}"
            rows += [run("greedy", name, 1.0, seed=seed, recipe=recipe)]
            rows += [run("drs", name, 2.0 + seed, seed=seed, recipe=recipe)]
        numbers = harness.table(pd.DataFrame(rows), value=["ratio"], against="greedy")
        return numbers.iloc[1][["ci_low", "ci_high", "wilcoxon_p"]].tolist()

    assert table([2, 3, 4]) == pytest.approx(table([2]))
