"""Selects the value of an option on half of the seeds, and evaluates it on the rest."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.analysis.curves import differing
from harness.analysis.derived import CHOOSING, HELD_OUT
from harness.jobs.subject import stem_of, variants_of
from harness.report.results import QUALITY, Results
from harness.report.section import Section

_HELD_OUT: dict[str, Any] = {"half": HELD_OUT, "worst_case": False, "is_random": True}


def tuning(results: Results) -> Section | None:
    """Compare the variants of the first algorithm that has several."""
    groups = (variants_of(label, results.methods) for label in results.labels(results.runs))
    labels = next((group for group in groups if len(group) > 1), [])
    chosen = best_of(results, labels)
    if chosen is None:
        return None
    is_confirmed = not results.chosen(_HELD_OUT | {"algorithm": chosen}).empty
    where: dict[str, Any] = {"half": CHOOSING, "algorithm": labels}
    if is_confirmed:
        where = {**where, **_HELD_OUT, "half": [CHOOSING, HELD_OUT]}
    caption = _caption(results, chosen, is_confirmed)
    plot = results.plot("tuning", caption, x=_axis(results, labels), panels="half", where=where)
    table = results.table("tuning", caption, rows="half", value=QUALITY, where=where)
    return Section(f"Tuning the options of {stem_of(labels[0])}", [plot], [table])


def _axis(results: Results, labels: list[str]) -> str:
    """Return the first option in which the variants differ, or else their labels."""
    runs = results.runs
    options = [runs["all_options"][runs["algorithm"] == label].iloc[0] for label in labels]
    names = differing(options)
    return f"options.{names[0]}" if names else "algorithm"


def _caption(results: Results, chosen: str, is_confirmed: bool) -> str:
    """Say what is shown, and which variant the rest of the report is about."""
    sentences = ["The ratio of each variant."]
    if not is_confirmed:
        sentences.append("No seeds are left for a held-out evaluation.")
    if results.scope:
        sentences.append(
            f"The rest of the report is about {chosen}, which was selected on the tuning seeds, "
            "and uses only the held-out seeds."
        )
    return " ".join(sentences)


def best_of(results: Results, labels: Sequence[str]) -> str | None:
    """Choose a variant. The fewest runs without a feasible answer decide, and then the mean."""
    present = set(results.chosen({"half": CHOOSING})["algorithm"])
    labels = [label for label in labels if label in present]
    if not labels:
        return None
    scores = {}
    for cell in results.cells(rows=None, where={"half": CHOOSING}, algorithms=labels):
        runs = cell.runs[cell.runs["measured"]]
        ratios = runs["ratio"]
        is_finite = np.isfinite(ratios)
        total = np.log(ratios[is_finite & runs["compared"]]).sum()
        scores[cell.algorithm] = runs.empty, (~is_finite).sum(), total
    return min(labels, key=scores.__getitem__)
