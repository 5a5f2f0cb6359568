"""The check across all structures, cost models, prices and k."""

import pandas as pd

from harness.analysis.choosing import Where
from harness.analysis.derived import SHARES_NOW
from harness.report.results import Results
from harness.report.section import Section
from harness.report.studies import core
from harness.report.wording import sizes_of
from harness.spelling import counted

_SHARE = "optimum_pays_now"
_LITTLE = 0.3
# The shares up to that, without nothing, and those above it.
_PARTS = (
    [name for name, share in SHARES_NOW.items() if 0 < share <= _LITTLE],
    [name for name, share in SHARES_NOW.items() if share > _LITTLE],
)


def space(results: Results) -> Section | None:
    runs, where = core.part_of_the_core(results, "core-space")
    runs = runs.assign(share=results.variable(runs, _SHARE))
    if runs["share"][runs["algorithm"] == results.subject].isna().all():
        return None
    look = core.look_of(runs, core.labels_of(results, runs, core.DRAWN), runs["family"].nunique())
    look["labels"][_SHARE] = "share of its cost that the optimum pays now"
    del look["lines"]
    caption = f"Small instances of every kind ({sizes_of(runs)})."
    plot = results.plot(
        "space", caption, x=_SHARE, y="excess", panels="family", where=where, **look
    )
    labels = core.labels_of(results, runs, core.TABULATED)
    table = results.table(
        "space",
        "Cost and wins, by the share of its cost that the optimum pays now.",
        rows=["family", _SHARE],
        value=["excess", "worst"],
        algorithms=labels,
        where=where,
        labels=core.plain_names(runs, labels) | {_SHARE: "Paid now"},
        against=results.subject,
    )
    sentences = [
        _wins(results, part, {**where, "family": family})
        for family, part in runs.groupby("family", sort=False)
    ]
    return Section("Does that hold beyond these families?", [plot], [table], sentences)


def _wins(results: Results, runs: pd.DataFrame, where: Where) -> str:
    """Count the rival's wins and losses where the optimum pays little now, and where more."""
    rival = core.rival_in(results, runs)
    if rival is None:
        return ""
    labels = [results.subject, rival]
    duels = []
    for shares in _PARTS:
        chosen = runs[runs["share"].isin(shares) & runs["algorithm"].isin(labels)]
        if chosen["algorithm"].nunique() < len(labels):
            return ""
        present = {**where, _SHARE: [x for x in shares if x in set(chosen["share"])]}
        _, cell = results.cells(rows=None, algorithms=labels, where=present, against=labels[0])
        if cell.duel is None:
            return ""
        duels.append(cell.duel)
    little, more = duels
    return (
        f"On {core.family_noun(where['family'])}, {core.noun_of(runs, rival)} wins "
        f"{little.wins:,} and loses {little.losses:,} against {core.noun_of(runs, labels[0])} "
        f"where the optimum pays something but at most {_LITTLE:.0%} now "
        f"({counted(little.met, 'instance')}), and wins {more.wins:,} and loses {more.losses:,} "
        f"where it pays more ({more.met:,})."
    )
