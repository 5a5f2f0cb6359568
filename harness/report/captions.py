"""Phrases that the captions of several studies share."""

from collections.abc import Iterable

import pandas as pd

from harness.analysis import number_format


def describe_time_limit(runs: pd.DataFrame) -> str:
    """Return a phrase such as "a time limit of 60 s" for these runs."""
    return f"a time limit of {format_range(runs['time_limit'], 'g')} s"


def describe_sizes(runs: pd.DataFrame) -> str:
    """Return a phrase such as "rank 10 to 50, k = 8" for these runs."""
    if runs["rank"].isna().all():
        return "of unknown size"
    return f"rank {format_range(runs['rank'])}, k = {format_range(runs['scenarios'])}"


def format_range(values: Iterable[float], spec: str = ",.0f") -> str:
    """Return "MIN to MAX", or a single number if both are formatted alike."""
    numbers = pd.Series(list(values), dtype=float)
    ends = (number_format.format_number(end, spec) for end in (numbers.min(), numbers.max()))
    return " to ".join(dict.fromkeys(ends))
