"""Which value of an option is best? It is chosen on half of the seeds, and judged on the rest."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.analysis.curves import differing
from harness.analysis.derived import CHOOSING, HELD_OUT
from harness.jobs.subject import stem_of, variants_of
from harness.report.results import QUALITY, Results
from harness.report.section import Section
from harness.report.wording import comparison
from harness.spelling import counted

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
    caption = "The ratio of each variant."
    plot = results.plot("tuning", caption, x=_axis(results, labels), panels="half", where=where)
    table = results.table("tuning", caption, rows="half", value=QUALITY, where=where)
    sentences = _sentences(results, labels, chosen, is_confirmed)
    return Section(f"Which options suit {stem_of(labels[0])}?", [plot], [table], sentences)


def _axis(results: Results, labels: list[str]) -> str:
    """Return the first option in which the variants differ, or else their labels."""
    runs = results.runs
    options = [runs["all_options"][runs["algorithm"] == label].iloc[0] for label in labels]
    names = differing(options)
    return f"options.{names[0]}" if names else "algorithm"


def _sentences(results: Results, labels: list[str], chosen: str, is_confirmed: bool) -> list[str]:
    seen = results.chosen({"half": CHOOSING, "algorithm": chosen})
    name = chosen if "(" in chosen else f"With its defaults, {chosen}"
    sentences = [f"{name} does best on the {counted(len(seen), 'instance')} for choosing."]
    if is_confirmed:
        present = results.labels(results.chosen(_HELD_OUT), exact=False)
        rivals = [label for label in present if label not in labels]
        sentences.append(comparison(results, _HELD_OUT, [chosen, *rivals[:1]], "held-out instance"))
    else:
        sentences.append("No seeds are left to confirm that, so its ratios may flatter.")
    if results.scope:
        sentences.append(f"The other studies are about {chosen}, on the held-out seeds only.")
    return sentences


def best_of(results: Results, labels: Sequence[str]) -> str | None:
    """Choose a variant. The fewest runs without a feasible answer decide, and then the mean."""
    present = set(results.chosen({"half": CHOOSING})["algorithm"])
    labels = [label for label in labels if label in present]
    if not labels:
        return None
    scores = {}
    for cell in results.cells(rows=None, where={"half": CHOOSING}, algorithms=labels):
        ratios = cell.runs["ratio"]
        is_finite = np.isfinite(ratios)
        total = np.log(ratios[is_finite & cell.runs["compared"]]).sum()
        scores[cell.algorithm] = (~is_finite).sum(), total
    return min(labels, key=scores.__getitem__)
