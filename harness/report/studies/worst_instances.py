"""The instances on which the report's subject has its highest ratios."""

from typing import Any

from harness.analysis import number_format
from harness.report.results import Results
from harness.report.section import Section
from harness.tables.table import Column, Entry, Mark, attribute_column, build_table
from harness.value_text import counted

_MAX_LISTED = 10
_CSV_COLUMNS = [
    *("instance", "family", "algorithm", "rank", "elements", "scenarios"),
    *("cost", "reference", "reference_kind", "ratio"),
]


def build_section(results: Results) -> Section | None:
    """Return the section that lists the subject's ten worst instances, if it has any ratio."""
    runs = results.select({**results.base_filter, "algorithm": results.subject})
    runs = runs.drop_duplicates("instance_id")
    with_ratio = runs[runs["ratio"].notna()]
    if with_ratio.empty:
        return None
    worst = with_ratio.sort_values("ratio", ascending=False, kind="stable").head(_MAX_LISTED)
    columns: list[Column[Any]] = [
        Column("Instance", lambda run: run.instance, is_numeric=False),
        attribute_column("Rank", "rank", ",.0f"),
        attribute_column("Scenarios", "scenarios", ",.0f"),
        attribute_column("Cost", "cost", ".6g"),
        attribute_column("Reference", "reference", ".6g"),
        Column("Ratio", _ratio_entry),
    ]
    caption = f"The instances on which {results.subject} has its highest ratios."
    notes = ["harness.load_instance(folder, name) rebuilds an instance."]
    rows = [("", run) for run in worst.itertuples()]
    table = build_table("worst-instances", caption, columns, rows, worst[_CSV_COLUMNS], notes)
    count = (
        f"The table lists {len(worst)} of the {counted(len(with_ratio), 'instance')} with a ratio."
    )
    if without_ratio := len(runs) - len(with_ratio):
        count += f" It omits {without_ratio:,} on which a run timed out, failed or is pending."
    return Section("Instances with the highest ratios", [], [table], [count])


def _ratio_entry(run: Any) -> Entry:
    entry = Entry(number_format.format_number(run.ratio, ".4f"))
    return entry.marked(Mark.BOUND, run.reference_kind == "bound")
