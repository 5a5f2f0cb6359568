"""Selection of an option's value on half of the seeds, and its evaluation on the other half."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harness.analysis.curves import differing_keys
from harness.analysis.derived import HELD_OUT, TUNING
from harness.jobs.subject import stem_of, variants_of
from harness.report.results import DEFAULT_VALUES, Results
from harness.report.section import Section

_HELD_OUT_FILTER: dict[str, Any] = {"half": HELD_OUT, "worst_case": False, "is_random": True}


def build_section(results: Results) -> Section | None:
    """Return a section that compares the variants of the first algorithm that has several."""
    groups = (variants_of(label, results.methods) for label in results.labels(results.runs))
    labels = next((group for group in groups if len(group) > 1), [])
    best = best_variant(results, labels)
    if best is None:
        return None
    has_held_out = not results.select(_HELD_OUT_FILTER | {"algorithm": best}).empty
    where: dict[str, Any] = {"half": TUNING, "algorithm": labels}
    if has_held_out:
        where = {**where, **_HELD_OUT_FILTER, "half": [TUNING, HELD_OUT]}
    caption = _caption(results, best, has_held_out)
    plot = results.plot(
        "tuning", caption, x=_x_variable(results, labels), panels="half", where=where
    )
    table = results.table("tuning", caption, rows="half", value=DEFAULT_VALUES, where=where)
    return Section(f"Tuning the options of {stem_of(labels[0])}", [plot], [table])


def _x_variable(results: Results, labels: list[str]) -> str:
    """Return the first option in which the variants differ, or else their labels."""
    runs = results.runs
    options = [runs["all_options"][runs["algorithm"] == label].iloc[0] for label in labels]
    names = differing_keys(options)
    return f"options.{names[0]}" if names else "algorithm"


def _caption(results: Results, best: str, has_held_out: bool) -> str:
    """Return the caption, which names the variant that the rest of the report is about."""
    sentences = ["Ratio of each variant."]
    if not has_held_out:
        sentences.append("No seeds are left for a held-out evaluation.")
    if results.base_filter:
        sentences.append(
            f"The rest of the report is about {best}, which was selected on the tuning seeds, "
            "and uses only the held-out seeds."
        )
    return " ".join(sentences)


def best_variant(results: Results, labels: Sequence[str]) -> str | None:
    """Return the best variant on the tuning seeds, or None if none ran on them.

    Variants are ranked by their number of runs without a finite ratio, and then by their mean
    ratio.
    """
    present = set(results.select({"half": TUNING})["algorithm"])
    labels = [label for label in labels if label in present]
    if not labels:
        return None
    scores = {}
    for cell in results.cells(rows=None, where={"half": TUNING}, algorithms=labels):
        runs = cell.runs[cell.runs["measured"]]
        ratios = runs["ratio"]
        is_finite = np.isfinite(ratios)
        total = np.log(ratios[is_finite & runs["compared"]]).sum()
        scores[cell.algorithm] = runs.empty, (~is_finite).sum(), total
    return min(labels, key=scores.__getitem__)
