"""Which value of an option is best? It is chosen on half of the seeds, and judged on the rest."""

from collections.abc import Sequence

import numpy as np

from harness.analysis.derived import CHOOSING, HELD_OUT
from harness.jobs.subject import stem_of, variants_of
from harness.report.section import Section
from harness.report.studies.results import QUALITY, Results, grouped
from harness.report.studies.wording import RATIO_BANDS, comparison, counted, mean_of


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
    caption = f"The ratio of each variant. {RATIO_BANDS} The choice is {chosen}."
    plot = results.plot(
        "tuning",
        caption,
        x=f"options.{varied[0]}" if varied else "algorithm",
        panels="half",
        where=where,
    )
    caption = "The ratio of each variant."
    table = results.table("tuning", caption, rows="half", value=QUALITY, where=where)[0]

    seen = results.chosen({"half": CHOOSING, "algorithm": chosen})
    name = chosen if "(" in chosen else f"With its defaults, {chosen}"
    answer = f"{name} does best on the {counted(len(seen), 'instance')} for choosing."
    findings = []
    if unseen.empty:
        answer += " No seeds are left to confirm that, so its ratios may flatter."
    else:
        answer += (
            f" On the {len(unseen):,} held out, it averages {mean_of(grouped(unseen).cells[0])}."
        )
        held_out = results.runs[results.runs["instance"].isin(unseen["instance"])]
        rivals = [label for label in results.labels(held_out, exact=False) if label not in labels]
        findings = [comparison(held_out, [chosen, x], "held-out instance") for x in rivals[:2]]
    if results.scope:
        findings.append(f"The other studies are about {chosen}, on the held-out seeds only.")
    title = f"Which options suit {stem_of(labels[0])}?"
    return Section(title, answer, [plot], [table], findings)


def best_of(results: Results, labels: Sequence[str]) -> str | None:
    """Choose a variant. The fewest runs without a feasible answer decide, and then the mean."""
    choosing = results.chosen({"half": CHOOSING, "algorithm": labels})
    if choosing.empty:
        return None
    scores = {}
    for cell in grouped(choosing).cells:
        ratios = cell.runs["ratio"]
        is_finite = np.isfinite(ratios)
        total = np.log(ratios[is_finite & cell.runs["compared"]]).sum()
        scores[cell.algorithm] = (~is_finite).sum(), total
    return min(labels, key=scores.__getitem__)
