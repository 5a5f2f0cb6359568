"""Legend texts and helpers that the long and the wide layout share."""

from collections.abc import Iterable
from typing import Any

from harness.analysis.display_names import DisplayNames
from harness.analysis.pipeline import Analysis
from harness.analysis.statistics import SIGNIFICANT, PairedComparison, count_underpowered
from harness.analysis.values import Value
from harness.escaping import join_text
from harness.value_text import format_value

ALL = "all instances"
TEST_DESCRIPTION = (
    "two-sided Wilcoxon signed-rank test (exact for up to 400 pairs), with Holm's correction "
    "within a group. Tests are made within a family, and only on random instances."
)


def legend_of(value: Value, analysis: Analysis) -> str:
    """Return the definition of a value, which may differ if repetitions were averaged."""
    has_own_legend = value.legend_with_repeats and analysis.query.repeats == "mean"
    return value.legend_with_repeats if has_own_legend and analysis.has_repeats else value.legend


def notes_on_tests(comparisons: Iterable[PairedComparison | None]) -> list[str]:
    """Return a note if some tests have too few instances to be significant for any data."""
    underpowered, tests = count_underpowered([pair for pair in comparisons if pair])
    if not underpowered:
        return []
    scope = "any test" if underpowered == tests else f"{underpowered:,} of the {tests:,} tests"
    return [f"There are too few instances for {scope} to reach the {SIGNIFICANT:.0%} level."]


def key_names(analysis: Analysis, naming: DisplayNames) -> str:
    """Return the display names of the grouping variables, joined by "and"."""
    return join_text(*map(naming.of_key, analysis.keys), between=" and ")


def stored_level(level: Any, naming: DisplayNames) -> Any:
    """Return a key's value for a DataFrame, which is unchanged unless `labels` renames it."""
    text = naming.of(level)
    return level if text == format_value(level) else str(text)
