"""When does planning matter? A sweep of the mean inflation."""

from harness.analysis.settings import varying
from harness.analysis.summarising import Cell
from harness.jobs.methods import EXACT
from harness.report.section import Section
from harness.report.studies.results import Results
from harness.report.studies.wording import answered_by, mean_of, sizes_of

_POLICIES = {
    "mean-value": "Planning for the mean",
    "buy-now": "Buying everything now",
    "wait": "Waiting",
}


def planning(results: Results) -> Section | None:
    subject = results.subject
    runs, where = results.of("planning", costs="inflated")
    if subject not in set(runs["algorithm"]) or "mean" not in varying(runs):
        return None
    policies = {results.plainest(method, runs): words for method, words in _POLICIES.items()}
    exact = [label for method in EXACT if (label := results.plainest(method, runs))]
    labels = list(dict.fromkeys(filter(None, [subject, *policies, *exact[:1]])))
    caption = (
        "The geometric mean ratio, and the mean share of the base that is bought now, against the "
        "mean factor by which costs change. The bands are 95% intervals."
    )
    shown = {"x": "mean", "y": ["ratio", "share_now"], "algorithms": labels, "panels": "setting"}
    plots = results.pages(
        "planning", caption, "setting", **shown, where=where, labels={"mean": "mean inflation"}
    )
    table, cells = results.table(
        "planning",
        "The sweep of the mean inflation.",
        rows=["setting", "mean"],
        value=["ratio", "worst", "optimal", "share_now"],
        algorithms=results.labels(runs),
        where=where,
    )
    findings = [
        f"{words} {_loss(cells, label)}."
        for label, words in policies.items()
        if label and label != subject
    ]
    answer = f"At {sizes_of(runs)}, {subject} {_loss(cells, subject)}."
    return Section("When does planning matter?", answer, plots, [table], findings)


def _loss(cells: list[Cell], label: str) -> str:
    if not (points := answered_by(cells, label)):
        return "gave no answer"
    factor = points[-1].key[1]
    change = f"{'rise' if factor > 1 else 'fall'} by {abs(factor - 1):.0%}"
    trend = "stay level" if factor == 1 else change
    return f"has a mean ratio of up to {mean_of(points[-1])}, when prices {trend}"
