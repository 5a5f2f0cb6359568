"""The question that the project exists for: where does the greedy win, and where rounding?"""

import math
from dataclasses import dataclass

import pandas as pd

from harness.analysis.choosing import Where
from harness.analysis.statistics import SIGNIFICANT
from harness.analysis.summarising import Cell
from harness.report.results import Results
from harness.report.section import Section
from harness.report.studies import core
from harness.report.wording import limits_of, sizes_of, span
from harness.spelling import listed
from harness.tables.table import Table

PRICE = "first_stage_scale"
# A family's high price is the one in its sweep that is nearest to this.
_HIGH = 4.0


def price_runs(results: Results) -> tuple[pd.DataFrame, dict]:
    runs, where = core.part_of_the_core(results, "core-price")
    return runs.assign(price=results.variable(runs, PRICE).astype(float)), where


def price(results: Results) -> Section | None:
    runs, where = price_runs(results)
    if runs.empty:
        return None
    look = core.look_of(runs, core.labels_of(results, runs, core.DRAWN), runs["family"].nunique())
    look["labels"][PRICE] = "price of buying now"
    caption = f"Cost against the factor on first-stage costs ({sizes_of(runs)})."
    plot = results.plot(
        "summary", caption, x=PRICE, y="excess", panels="family", where=where, xscale="log", **look
    )
    families = {str(name): part for name, part in runs.groupby("family", sort=False)}
    equal = {name: _nearest(part["price"], 1.0) for name, part in families.items()}
    high = {name: _nearest(part["price"], _HIGH) for name, part in families.items()}
    sweep = _Sweep(results, families, where)
    is_greedy = results.subject == core.label_of(runs, core.GREEDY)
    rival = core.DRS if is_greedy else core.GREEDY
    sentences = [sweep.sentence(equal, rival)]
    if high != equal:
        remark = sweep.on_finer_guesses(high) if is_greedy else ""
        sentences.append(sweep.sentence(high, rival, remark))
    sentences.append(sweep.sentence(equal, core.BASE_LP if is_greedy else core.DRS))
    table = _table(results, families, where, equal, high)
    return Section("Which method wins, and at which price?", [plot], [table], sentences)


def _nearest(prices: pd.Series, wanted: float) -> float:
    return float(min(set(prices), key=lambda price: abs(math.log((price or 1e-9) / wanted))))


def _table(
    results: Results,
    families: dict[str, pd.DataFrame],
    where: Where,
    equal: dict[str, float],
    high: dict[str, float],
) -> Table:
    parts = {}
    for name, runs in families.items():
        prices = sorted({equal[name], high[name]})
        shown = core.labels_of(results, runs[runs["price"].isin(prices)], core.TABULATED)
        parts[name] = {
            "rows": ["family", PRICE],
            "value": "excess",
            "algorithms": shown,
            "where": {**where, "family": name, PRICE: prices},
            "labels": core.plain_names(runs, shown) | {"family": "Family", PRICE: "Price"},
            "against": shown[0],
            "digits": 1,
        }
    runs = pd.concat(families.values())
    caption = (
        f"Mean cost above the reference, at an equal and a high price, with {limits_of(runs)}."
    )
    return results.stacked_table("summary", caption, parts)


@dataclass(frozen=True)
class _Sweep:
    """The runs of each family, and what can be said of them at one price for each."""

    results: Results
    families: dict[str, pd.DataFrame]
    where: Where

    def sentence(self, prices: dict[str, float], rival: core.Form, remark: str = "") -> str:
        """Say on which families the subject is significantly cheaper than a rival, or dearer."""
        pairs = self._pairs(prices, rival)
        if not pairs:
            return ""
        wins: list[str] = []
        losses: list[str] = []
        for family, (_, theirs) in pairs.items():
            if theirs.duel and theirs.duel.holm_p < SIGNIFICANT:
                side = losses if theirs.duel.ranks_favour_it else wins
                side.append(family)
        named = wins + losses
        tried = {prices[family] for family in named or pairs}
        when = "At equal prices"
        if tried != {1}:
            when = f"When buying now costs {span(tried, 'g')} times as much"
        subject = core.noun_of(pd.concat(self.families.values()), self.results.subject)
        return f"{when}, {subject} {_verdict(wins, losses, rival.noun)}{remark}."

    def on_finer_guesses(self, prices: dict[str, float]) -> str:
        """Say what finer guesses make of the greedy's largest loss."""
        pairs = self._pairs(prices, core.FINER)
        usable = {
            family: [100 * (cell.quality.mean_ratio - 1) for cell in pair]
            for family, pair in pairs.items()
            if all(math.isfinite(cell.quality.mean_ratio) for cell in pair)
            and not pair[0].quality.unproven
        }
        if not usable:
            return ""
        family = max(usable, key=lambda family: usable[family][0])
        plain, finer = usable[family]
        return (
            f"; finer guesses take its largest excess, on {core.family_noun(family)} at price "
            f"{prices[family]:g}, from {plain:z.1f}% to {finer:z.1f}%"
        )

    def _pairs(self, prices: dict[str, float], rival: core.Form) -> dict[str, list[Cell]]:
        """Return the subject's cell and the rival's, for each family in which both ran."""
        subject = self.results.subject
        pairs = {}
        for family, runs in self.families.items():
            runs = runs[runs["price"] == prices[family]]
            label = core.label_of(runs, rival)
            if label not in (None, subject) and subject in set(runs["algorithm"]):
                chosen = {**self.where, "family": family, PRICE: prices[family]}
                pairs[family] = self.results.cells(
                    rows=None, algorithms=[subject, label], where=chosen, against=subject
                )
        return pairs


def _verdict(wins: list[str], losses: list[str], rival: str) -> str:
    if wins and losses:
        return f"beats {rival} on {_nouns(wins)}, and loses on {_nouns(losses)}"
    if wins:
        return f"beats {rival} on {_nouns(wins)}"
    if losses:
        return f"loses to {rival} on {_nouns(losses)}"
    return f"differs significantly from {rival} on no family"


def _nouns(families: list[str]) -> str:
    return listed([core.family_noun(family) for family in families])
