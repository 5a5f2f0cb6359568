"""Builds the table that a user requests, from Python or from the command line."""

import math
from dataclasses import replace
from pathlib import Path

import pandas as pd

from harness.analysis.loader import FilePath, Source, load_experiment
from harness.analysis.outputs import output_format, warn_if_no_repeats, warn_no_effect
from harness.analysis.pipeline import Analysis, analyse
from harness.tables.latex import to_latex
from harness.tables.long import long_table
from harness.tables.request import TableRequest
from harness.tables.shared import notes_on_tests
from harness.tables.table import Table
from harness.tables.wide import wide_table
from stochmatroid.atomic import write_atomically
from stochmatroid.notes import log_status

_WRITERS = {"tex": to_latex, "md": Table.markdown, "csv": Table.csv}


def table_of(name: str, request: TableRequest, analysis: Analysis) -> tuple[Table, pd.DataFrame]:
    """Lay out cells as a table. Return it with the DataFrame that `harness.table` returns."""
    layout = wide_table if request.is_wide else long_table
    return layout(name, request, analysis)


def make_table(
    source: Source, request: TableRequest, out: FilePath | None, is_printed: bool = False
) -> tuple[Table, pd.DataFrame]:
    """Build a table, and write it to `out` if that is given.

    Set `is_printed` if the caller prints the table when there is no `out`. Notes that appear in
    neither a file nor the printed table are logged.
    """
    form = output_format(out, list(_WRITERS)) if out else ""
    analysis = analyse(load_experiment(source), request.query())
    table, frame = table_of(Path(out).stem if out else "results", request, analysis)
    if not request.notes:
        table = replace(table, notes=[], definitions=[])
    if out:
        write_atomically(Path(out), _WRITERS[form](table))
    has_text = form in ("tex", "md") or (is_printed and not out)
    _warn_of_unused_arguments(request, analysis, has_text)
    if not has_text:
        _log_hidden_caveats(analysis, is_wide_frame=request.is_wide and not out)
    elif not request.notes:
        _log_notes(analysis)
    return table, frame


def _warn_of_unused_arguments(request: TableRequest, analysis: Analysis, has_text: bool) -> None:
    warn_if_no_repeats(analysis)
    if request.beside and not request.is_wide:
        warn_no_effect("beside", "with a list of values")
    if request.markup and not (request.labels or request.caption):
        warn_no_effect("markup", "without labels or a caption")
    if not has_text:
        for name in ("caption", "digits"):
            if getattr(request, name) is not None:
                warn_no_effect(
                    name, "on the unrounded numbers; write a .tex or .md file with `out`"
                )
    if request.against is not None and request.is_wide:
        _warn_of_unused_baseline(analysis, has_text)


def _warn_of_unused_baseline(analysis: Analysis, has_text: bool) -> None:
    value = analysis.values[0]
    if value.tested is None:
        warn_no_effect("against", f"on {value.name}, which has no paired test")
    elif all(not cell.comparison or math.isnan(cell.comparison.holm_p) for cell in analysis.cells):
        warn_no_effect(
            "against",
            "here, since a test needs differing results on random instances of one family",
        )
    elif not has_text:
        log_status(
            "To see the results of `against`, write .tex or .md for arrows, or .csv for p-values."
        )


def _log_notes(analysis: Analysis) -> None:
    for sentence in [*notes_on_tests(cell.comparison for cell in analysis.cells), *analysis.notes]:
        log_status(sentence)


def _log_hidden_caveats(analysis: Analysis, is_wide_frame: bool) -> None:
    """Log the notes and marks that the unformatted numbers do not show."""
    _log_notes(analysis)
    marked = {
        f"{cell.algorithm} {kind}": None
        for cell in analysis.cells
        for kind in ("timeouts", "errors", "unproven")
        if getattr(cell.quality, kind)
    }
    if is_wide_frame and marked:
        log_status(
            f"The DataFrame does not mark these: {', '.join(marked)}. Use `out` to see them."
        )
    if not all(cell.is_matched for cell in analysis.cells):
        log_status("In some rows the algorithms ran on different instances, and cannot be ranked.")
