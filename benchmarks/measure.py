"""Timing functions, and the measurements that benchmarks report."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from stochmatroid.clock import now


@dataclass(frozen=True)
class Measurement:
    """A row of a benchmark table. `met` is None if there is no target that must be met."""

    description: str
    measured: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {None: "", True: "met", False: "**MISSED**"}[self.met]
        return f"| {self.description} | {self.measured} | {self.target} | {verdict} |"


def time_call(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    """Call a function, and return its result and the elapsed seconds."""
    start = now()
    return function(*arguments, **options), now() - start


def median_seconds(function: Callable[..., Any], *arguments: Any, repeats: int = 3) -> float:
    """Return the median running time of repeated calls."""
    return statistics.median(time_call(function, *arguments)[1] for _ in range(repeats))


def check_ratio(
    description: str, value: float, baseline: float, limit: float, unit: str = "s"
) -> Measurement:
    """Return a measurement whose target is that `value` is at most `limit` times `baseline`."""
    measured = f"{value:.3g} {unit} / {baseline:.3g} {unit} = {value / baseline:.1f}×"
    return Measurement(description, measured, f"≤ {limit:g}×", value <= limit * baseline)
