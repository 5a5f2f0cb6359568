"""Which value of an option is best? It is chosen on half of the seeds, and judged on the rest."""

from collections.abc import Sequence

import numpy as np

from harness.analysis.derived import CHOOSING, HELD_OUT
from harness.jobs.subject import stem_of, variants_of
from harness.report.results import QUALITY, Results
from harness.report.section import Section
from harness.report.wording import comparison
from harness.spelling import counted


def tuning(results: Results) -> Section | None:
    groups = (variants_of(label, results.methods) for label in results.labels(results.runs))
    labels = next((group for group in groups if len(group) > 1), [])
    if (chosen := best_of(results, labels)) is None:
        return None
    options = [
        results.runs["all_options"][results.runs["algorithm"] == label].iloc[0] for label in labels
    ]
    names = dict.fromkeys(name for given in options for name in given)
    varied = [name for name in names if len({str(given.get(name)) for given in options}) > 1]
    where = {"half": [CHOOSING, HELD_OUT], "algorithm": labels, "worst_case": False}
    where |= {"is_random": True}
    unseen = results.chosen(where | {"half": HELD_OUT, "algorithm": chosen})
    if unseen.empty:
        where = {"half": CHOOSING, "algorithm": labels}
    caption = "The ratio of each variant."
    x = f"options.{varied[0]}" if varied else "algorithm"
    plot = results.plot("tuning", caption, x=x, panels="half", where=where)
    table = results.table("tuning", caption, rows="half", value=QUALITY, where=where)

    seen = results.chosen({"half": CHOOSING, "algorithm": chosen})
    name = chosen if "(" in chosen else f"With its defaults, {chosen}"
    sentences = [f"{name} does best on the {counted(len(seen), 'instance')} for choosing."]
    if unseen.empty:
        sentences.append("No seeds are left to confirm that, so its ratios may flatter.")
    else:
        held_out = {"half": HELD_OUT, "worst_case": False, "is_random": True}
        present = results.labels(results.chosen(held_out), exact=False)
        rivals = [label for label in present if label not in labels][:1]
        sentences.append(comparison(results, held_out, [chosen, *rivals], "held-out instance"))
    if results.scope:
        sentences.append(f"The other studies are about {chosen}, on the held-out seeds only.")
    return Section(f"Which options suit {stem_of(labels[0])}?", [plot], [table], sentences)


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
