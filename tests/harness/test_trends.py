"""The fitted growth of a ratio, and the words for its curve."""

import numpy as np
import pytest
import scipy.stats

from harness.analysis.trends import trend

SIZES = np.repeat(2.0 ** np.arange(3, 10), 20)
STEPS = np.log2(SIZES) - 3


def noisy(logarithms, seed=0, noise=0.004):
    return np.exp(logarithms + np.random.default_rng(seed).normal(0, noise, len(SIZES)))


def test_the_slope_is_that_of_least_squares():
    ratios = noisy(0.01 * STEPS)
    expected = scipy.stats.linregress(STEPS, np.log(ratios)).slope
    assert trend(SIZES, ratios).slope.value == pytest.approx(100 * np.expm1(expected))


def test_the_interval_covers_though_small_sizes_scatter_more():
    slopes = [trend(SIZES, noisy(0.01 * STEPS, seed, 0.2 / SIZES)).slope for seed in range(400)]
    assert 0.92 < np.mean([low < 100 * np.expm1(0.01) < high for _, low, high in slopes]) < 0.98


@pytest.mark.parametrize(
    ("curve", "shape"),
    [
        (0.01 * STEPS, "rises"),
        (0.1 - 0.01 * STEPS, "falls"),
        (0 * STEPS, "has no clear trend"),
        (0.01 * np.minimum(STEPS, 3), "rises, then levels off"),
        (0.05 - 0.01 * np.abs(STEPS - 3), "rises, then falls"),
        (0.003 * STEPS**2, "rises ever faster"),
    ],
)
def test_a_curve_is_described_by_its_shape(curve, shape):
    assert trend(SIZES, noisy(curve)).shape == shape


def test_a_change_that_no_table_would_show_is_no_trend():
    assert trend(SIZES, noisy(1e-4 * STEPS, noise=1e-6)).shape.startswith("stays level")


def test_too_few_or_infinite_ratios_have_no_slope():
    assert trend(np.array([4.0, 8.0]), np.array([1.0, 2.0])) is None
    assert trend(SIZES, np.append(noisy(STEPS)[1:], np.inf)) is None
