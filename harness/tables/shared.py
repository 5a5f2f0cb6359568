"""The words and keys that both forms of a table have."""

from collections.abc import Iterable
from typing import Any

from harness.analysis.naming import Naming
from harness.analysis.pipeline import Analysis
from harness.analysis.statistics import SIGNIFICANT, Duel, count_underpowered
from harness.analysis.values import Value
from harness.escaping import joined
from harness.spelling import spelt

ALL = "all instances"
TEST = (
    "two-sided exact Wilcoxon signed-rank test, with Holm's correction within a group. Only one "
    "family's random instances are tested."
)


def legend_of(value: Value, analysis: Analysis) -> str:
    """Say what a value is. Where draws were merged into their mean, some are about the draws."""
    is_of_draws = value.legend_of_draws and analysis.query.repeats == "mean"
    return value.legend_of_draws if is_of_draws and analysis.has_repeats else value.legend


def notes_on_tests(duels: Iterable[Duel | None]) -> list[str]:
    """Return a note if some tests have too few instances to be significant, whatever the data."""
    underpowered, tests = count_underpowered([duel for duel in duels if duel])
    if not underpowered:
        return []
    scope = "any test" if underpowered == tests else f"{underpowered:,} of the {tests:,} tests"
    return [f"There are too few instances for {scope} to reach the {SIGNIFICANT:.0%} level."]


def by_what(analysis: Analysis, naming: Naming) -> str:
    return joined(*map(naming.of_key, analysis.keys), between=" and ")


def stored_level(level: Any, naming: Naming) -> Any:
    """Return a key's value for a DataFrame: as it is, unless `labels` renames it."""
    text = naming.of(level)
    return level if text == spelt(level) else str(text)
