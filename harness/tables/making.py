"""Builds the table that a user requests, from Python or from the command line."""

import math
from dataclasses import replace
from pathlib import Path

import pandas as pd

from harness.analysis.loading import Place, Source, loaded
from harness.analysis.outputs import form_of, note_idle, note_idle_repeats
from harness.analysis.pipeline import Analysis, analyse
from harness.tables.latex import floats_of
from harness.tables.long import long_table
from harness.tables.request import TableRequest
from harness.tables.shared import notes_on_tests
from harness.tables.table import Table
from harness.tables.wide import wide_table
from stochmatroid.atomic import write_atomically
from stochmatroid.notes import tell

_WRITERS = {"tex": floats_of, "md": Table.markdown, "csv": Table.csv}


def table_of(name: str, request: TableRequest, analysis: Analysis) -> tuple[Table, pd.DataFrame]:
    """Lay out cells as a table. Return it with the DataFrame that `harness.table` returns."""
    layout = wide_table if request.is_wide else long_table
    return layout(name, request, analysis)


def make_table(
    source: Source, request: TableRequest, out: Place | None, is_printed: bool = False
) -> tuple[Table, pd.DataFrame]:
    """Build a table, and write it to `out` if that is given.

    Set `is_printed` if the caller prints the table when there is no `out`. Notes that appear in
    neither a file nor the printed table are logged.
    """
    form = form_of(out, list(_WRITERS)) if out else ""
    analysis = analyse(loaded(source), request.query())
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
    note_idle_repeats(analysis)
    if request.beside and not request.is_wide:
        note_idle("beside", "with a list of values")
    if request.markup and not (request.labels or request.caption):
        note_idle("markup", "without labels or a caption")
    if not has_text:
        for name in ("caption", "digits"):
            if getattr(request, name) is not None:
                note_idle(name, "on the unrounded numbers; write a .tex or .md file with `out`")
    if request.against is not None and request.is_wide:
        _warn_of_unused_baseline(analysis, has_text)


def _warn_of_unused_baseline(analysis: Analysis, has_text: bool) -> None:
    value = analysis.values[0]
    if value.tested is None:
        note_idle("against", f"on {value.name}, which has no paired test")
    elif all(not cell.comparison or math.isnan(cell.comparison.holm_p) for cell in analysis.cells):
        note_idle(
            "against",
            "here, since a test needs differing results on random instances of one family",
        )
    elif not has_text:
        tell("To see the results of `against`, write .tex or .md for arrows, or .csv for p-values.")


def _log_notes(analysis: Analysis) -> None:
    for sentence in [*notes_on_tests(cell.comparison for cell in analysis.cells), *analysis.notes]:
        tell(sentence)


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
        tell(f"The DataFrame does not mark these: {', '.join(marked)}. Use `out` to see them.")
    if not all(cell.is_matched for cell in analysis.cells):
        tell("In some rows the algorithms ran on different instances, and cannot be ranked.")
