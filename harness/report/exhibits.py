"""One figure or table of a user's choosing, and its file."""

import os
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.analysis.cells import listed_names
from harness.analysis.formatting import text_of
from harness.analysis.request import TableRequest, cells_for
from harness.analysis.runs import Source, loaded
from harness.analysis.values import VALUES
from harness.analysis.variables import variable
from harness.figures import style
from harness.figures.plotting import PlotRequest, figure_for
from harness.jobs.methods import BUILT_IN
from harness.jobs.subject import stem_of
from harness.results.published import RUNS
from harness.tables.latex import floats_of
from harness.tables.table import Table
from harness.tables.tabulating import long_table, wide_table
from stochmatroid.atomic import write_atomically
from stochmatroid.errors import InputError, unknown
from stochmatroid.notes import tell

Place = str | os.PathLike[str]
_TABLE_FORMS = {"tex": floats_of, "md": Table.markdown, "csv": Table.csv}


def plot(
    source: Source, request: PlotRequest, look: style.Look, ax: Axes | None, out: Place | None
) -> Figure:
    form = _form(out, ["pdf", "png", "svg", "eps"]) if out else ""
    runs, methods = loaded(source)
    titles = [title for value in VALUES.values() for title in (value.title, value.proven_title)]
    _check_names(
        [*request.labels, *request.colors], runs, methods, [request.x, request.panels], *titles
    )
    with style.drawing(look, keep_current=True):
        figure, notes = figure_for(runs, methods, request, ax)
    for note in notes:
        tell(note)
    if out:
        write_atomically(Path(out), style.rendered(figure, form))
    return figure


def table(
    source: Source, request: TableRequest, caption: str | None, out: Place | None
) -> tuple[Table, pd.DataFrame]:
    form = _form(out, list(_TABLE_FORMS)) if out else ""
    runs, methods = loaded(source)
    _check_names(list(request.labels), runs, methods, listed_names(request.rows))
    grouping, values = cells_for(runs, request)
    name = Path(out).stem if out else "results"
    if isinstance(request.value, str):
        made, frame = wide_table(name, caption or "", request, grouping, values[request.value])
    else:
        made, frame = long_table(name, caption or "", request, grouping, values)
    if out:
        write_atomically(Path(out), _TABLE_FORMS[form](made))
    return made, frame


def _check_names(
    given: list[str], runs: pd.DataFrame, methods: dict[str, str], by: list[Any], *titles: str
) -> None:
    """Refuse a label or a colour for something that these runs cannot show."""
    known = {*methods, *BUILT_IN, *titles, *by, *(stem_of(label) for label in methods)}
    for name in given:
        # A setting begins with its family, and the line of some variants with their stem.
        is_setting = "setting" in by and name.startswith(tuple(runs["family"].unique()))
        is_known = is_setting or name in known or stem_of(name) in known
        if not is_known and all(name not in map(text_of, variable(runs, x)) for x in by if x):
            raise unknown("algorithm", name, methods)


def _form(out: Place, forms: list[str]) -> str:
    path = Path(out)
    if path.suffix[1:].lower() not in forms:
        raise InputError(f"{path} must end in one of .{', .'.join(forms)}")
    if path.name == RUNS:
        raise InputError(f"{RUNS} is the name of the runs themselves; choose another")
    return path.suffix[1:].lower()
