"""Phrases that several studies share."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from harness.analysis import formatting
from harness.analysis.formatting import counted, listed
from harness.analysis.statistics import SIGNIFICANT
from harness.analysis.summarising import Cell
from harness.report.studies.results import grouped

RATIO_BANDS = "Ratios are geometric means, and their bands are 95% intervals."
TIME_BANDS = (
    "Times are medians, and their bands or bars are quartiles. A stopped run counts with the time "
    "that it was given."
)
DRS_CAVEAT = "DRS is the variant that the manual defines, which was not checked against its paper."


def mean_of(cell: Cell) -> str:
    """Write the mean ratio, with whatever a reader must know to quote it."""
    quality = cell.quality
    mean = "infinity" if quality.mean_ratio == math.inf else formatting.ratio(quality.mean_ratio)
    notes = {
        f"{quality.unproven:,} of {quality.runs:,} against a bound": quality.unproven,
        f"{quality.runs - quality.answers:,} without an answer": quality.answers < quality.runs,
        f"only the {quality.compared:,} that all answered": 0 < quality.compared < quality.answers,
        f"{quality.infeasible:,} infeasible": quality.infeasible,
    }
    remarks = ", ".join(note for note, applies in notes.items() if applies)
    return (mean if quality.compared else "nothing") + (f" ({remarks})" if remarks else "")


def comparison(runs: pd.DataFrame, labels: Sequence[str], noun: str = "instance") -> str:
    """Compare algorithms with the first. Every figure in a sentence is on the same instances."""
    given = grouped(runs, labels).cells
    if not given[0].is_matched:
        return f"{listed(labels)} share no {noun}, so the table has each by itself."
    missing = [
        f"Of all {cell.quality.runs:,}, “{cell.algorithm}” left {lacking:,} without an answer."
        for cell in given
        if (lacking := cell.quality.runs - cell.quality.answers)
    ]
    answered = pd.concat([c.runs[c.runs["compared"] & c.runs["ratio"].notna()] for c in given])
    present = [label for label in labels if label in set(answered["algorithm"])]
    if not present:
        return " ".join(missing)
    cells = grouped(answered.assign(reference_kind="optimum"), present, present[0]).cells
    means = [
        f"{mean_of(cell)} for “{cell.algorithm}”"
        + (f" (it wins {cell.duel.wins:,} and loses {cell.duel.losses:,})" if cell.duel else "")
        for cell in cells
    ]
    instances = answered.drop_duplicates("instance")
    bounds = int((instances["reference_kind"] != "optimum").sum())
    which = counted(len(instances), noun) + (" that all answered" if missing else "")
    sizes = sizes_of(instances) + (f"; {bounds:,} against a bound" if bounds else "")
    return " ".join([f"On {which} ({sizes}), the mean ratio is {listed(means)}.", *missing])


def tally(cells: Sequence[Cell], rival: str, subject: str, noun: str = "families") -> str:
    """Count the verdicts of a table's own tests, of which each group has one."""
    duels = [cell.duel for cell in cells if cell.algorithm == rival and cell.duel]
    tested = [duel for duel in duels if duel.least_p < SIGNIFICANT]
    cheaper = [duel.ranks_favour_it for duel in tested if duel.holm_p < SIGNIFICANT]
    if not tested:
        return f"There are too few seeds to test {rival} against {subject} on any of the {noun}."
    rest = len(duels) - len(tested)
    untested = f" On {rest:,} more there are too few seeds to test." if rest else ""
    if not cheaper:
        verdict = f"shows no significant difference from {subject} on the {len(tested)} {noun}"
        return f"{rival} {verdict} tested.{untested}"
    return (
        f"{rival} is significantly cheaper than {subject} on {sum(cheaper)} of {len(tested)} "
        f"{noun}, and dearer on {len(cheaper) - sum(cheaper)}.{untested}"
    )


def answered_by(cells: Sequence[Cell], label: str) -> list[Cell]:
    """Return an algorithm's cells that have a mean, from the lowest mean to the highest."""
    found = [cell for cell in cells if cell.algorithm == label and cell.quality.compared]
    return sorted(found, key=lambda cell: cell.quality.mean_ratio)


def limits_of(runs: pd.DataFrame) -> str:
    return f"a time limit of {span(runs['time_limit'], 'g')} s"


def ratio_of(run: Any) -> str:
    shown = "infinity" if run["ratio"] == math.inf else formatting.ratio(run["ratio"])
    return f"{shown} against a bound" if run["reference_kind"] == "bound" else shown


def sizes_of(runs: pd.DataFrame) -> str:
    """Write the range of sizes that a claim rests on."""
    if runs["rank"].isna().all():
        return "of unknown size"
    return f"rank {span(runs['rank'])}, k = {span(runs['scenarios'])}"


def span(values: pd.Series, form: str = ",.0f") -> str:
    ends = (formatting.number(end, form) for end in (values.min(), values.max()))
    return " to ".join(dict.fromkeys(ends))
