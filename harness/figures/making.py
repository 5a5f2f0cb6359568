"""Draws the figure that a user asks for, from Python or from the command line."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.analysis.loading import Place, Source, loaded
from harness.analysis.outputs import form_of, note_idle, note_idle_repeats
from harness.figures import style
from harness.figures.plotting import Drawing, figure_for
from harness.figures.request import PlotRequest
from harness.figures.saving import rendered
from harness.figures.text import missing_glyphs, note_missing
from harness.spelling import as_list, is_number, listed
from stochmatroid.atomic import write_atomically
from stochmatroid.notes import note, tell


def make_figure(
    source: Source, request: PlotRequest, look: style.Look, ax: Axes | None, out: Place | None
) -> Figure:
    """Draw a figure, or draw into `ax`, and write the figure to `out`."""
    form = form_of(out, ["pdf", "png", "svg", "eps"]) if out else ""
    experiment = loaded(source)
    with style.drawing(look, keep_current=True, ax=ax):
        drawing = figure_for(experiment, request, ax)
        if out:
            write_atomically(Path(out), rendered(drawing.figure, form))
    for sentence in drawing.notes:
        tell(sentence)
    if drawing.pooled:
        note(
            f"a curve pools different values of {listed(drawing.pooled)}; "
            'fix them with `where`, or separate them with panels="setting"'
        )
    note_missing(missing_glyphs(drawing.figure))
    _note_idle_arguments(request, drawing)
    if ax is not None:
        _note_idle_with_axes(request, look)
    return drawing.figure


def _note_idle_arguments(request: PlotRequest, drawing: Drawing) -> None:
    analysis = drawing.analysis
    note_idle_repeats(analysis)
    if request.kind == "solved" and as_list(request.y) not in (["ratio"], ["seconds"]):
        note_idle("y", "on the kind solved, which counts the optimal plans")
    if request.xscale and _has_names_along_x(request, drawing):
        note_idle("xscale", "on an axis of categories; yscale sets the scale of the values")
    if request.sharey and len(drawing.panels) == len(analysis.values):
        note_idle("sharey", "unless several panels show one value")
    if request.markup and not request.labels:
        note_idle("markup", "without labels")


def _has_names_along_x(request: PlotRequest, drawing: Drawing) -> bool:
    if request.kind != "sweep":
        return request.kind in ("dots", "box")
    levels = drawing.analysis.keys[-1].levels
    return not all(is_number(level) for level in levels if level is not None)


def _note_idle_with_axes(request: PlotRequest, look: style.Look) -> None:
    given = {"size": request.size, "font": look.font, "font_size": look.font_size}
    for name, value in given.items():
        if value is not None:
            note_idle(name, "with ax, whose figure has its own")
