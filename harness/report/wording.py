"""Phrases that the captions of several studies share."""

from collections.abc import Iterable

import pandas as pd

from harness.analysis import formatting


def limits_of(runs: pd.DataFrame) -> str:
    return f"a time limit of {span(runs['time_limit'], 'g')} s"


def sizes_of(runs: pd.DataFrame) -> str:
    """Write the range of sizes of these runs."""
    if runs["rank"].isna().all():
        return "of unknown size"
    return f"rank {span(runs['rank'])}, k = {span(runs['scenarios'])}"


def span(values: Iterable[float], form: str = ",.0f") -> str:
    numbers = pd.Series(list(values), dtype=float)
    ends = (formatting.number(end, form) for end in (numbers.min(), numbers.max()))
    return " to ".join(dict.fromkeys(ends))
