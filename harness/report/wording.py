"""Phrases that several studies share."""

import math
from collections.abc import Iterable

import pandas as pd

from harness.analysis import formatting
from harness.analysis.choosing import Where
from harness.analysis.summarising import Cell
from harness.report.results import Results
from harness.spelling import counted, listed


def mean_of(cell: Cell) -> str:
    """Write the mean ratio, with whatever a reader must know to quote it."""
    quality = cell.quality
    if not quality.compared:
        return "unknown"
    mean = ratio_in_words(quality.mean_ratio)
    return f"{mean} ({quality.infeasible:,} infeasible)" if quality.infeasible else mean


def comparison(results: Results, where: Where, labels: list[str], noun: str = "instance") -> str:
    """Compare algorithms with the first. All means are on the same instances."""
    cells = results.cells(rows=None, algorithms=labels, where=where, against=labels[0])
    if not cells[0].is_matched:
        return f"{listed(labels)} share no {noun}, so the table has each by itself."
    gaps = [
        f"Of all {cell.quality.runs:,}, {cell.algorithm} left {lacking:,} without an answer."
        for cell in cells
        if (lacking := cell.quality.runs - cell.quality.answers)
    ]
    answering = [cell for cell in cells if cell.quality.compared]
    if not answering:
        return " ".join(gaps)
    runs = answering[0].runs[answering[0].runs["compared"]]
    bounds = int((runs["reference_kind"] != "optimum").sum())
    instances = counted(len(runs), noun) + (" that all answered" if gaps else "")
    sizes = sizes_of(runs) + (f"; {bounds:,} against a bound" if bounds else "")
    means = listed([f"{mean_of(cell)} for “{cell.algorithm}”" for cell in answering])
    return " ".join([f"On {instances} ({sizes}), the mean ratio is {means}.", *gaps])


def limits_of(runs: pd.DataFrame) -> str:
    return f"a time limit of {span(runs['time_limit'], 'g')} s"


def ratio_in_words(ratio: float) -> str:
    return "infinity" if ratio == math.inf else formatting.ratio(ratio)


def sizes_of(runs: pd.DataFrame) -> str:
    """Write the range of sizes that a claim rests on."""
    if runs["rank"].isna().all():
        return "of unknown size"
    return f"rank {span(runs['rank'])}, k = {span(runs['scenarios'])}"


def span(values: Iterable[float], form: str = ",.0f") -> str:
    numbers = pd.Series(list(values), dtype=float)
    ends = (formatting.number(end, form) for end in (numbers.min(), numbers.max()))
    return " to ".join(dict.fromkeys(ends))


def capitalised(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]
