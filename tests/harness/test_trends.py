"""Tests of the estimated growth of the ratio with the instance size."""

import numpy as np
import pytest
import scipy.stats

from harness.analysis.trends import growth_per_doubling

SIZES = np.repeat(2.0 ** np.arange(3, 10), 20)
STEPS = np.log2(SIZES) - 3


def noisy(logarithms, seed=0, noise=0.004):
    return np.exp(logarithms + np.random.default_rng(seed).normal(0, noise, len(SIZES)))


def test_the_slope_is_that_of_least_squares():
    ratios = noisy(0.01 * STEPS)
    expected = scipy.stats.linregress(STEPS, np.log(ratios)).slope
    assert growth_per_doubling(SIZES, ratios).value == pytest.approx(100 * np.expm1(expected))


def test_the_interval_has_95_percent_coverage_under_heteroscedasticity():
    slopes = [
        growth_per_doubling(SIZES, noisy(0.01 * STEPS, seed, 0.2 / SIZES)) for seed in range(400)
    ]
    assert 0.92 < np.mean([low < 100 * np.expm1(0.01) < high for _, low, high in slopes]) < 0.98


def test_too_few_or_infinite_ratios_have_no_slope():
    assert growth_per_doubling(np.array([4.0, 8.0]), np.array([1.0, 2.0])) is None
    assert growth_per_doubling(SIZES, np.append(noisy(STEPS)[1:], np.inf)) is None
