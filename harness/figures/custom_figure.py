"""The implementation of `harness.plot` and of the command `plot`."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.analysis.loader import FilePath, Source, load_experiment
from harness.analysis.outputs import output_format, warn_if_no_repeats, warn_no_effect
from harness.figures import style
from harness.figures.plotting import PlotResult, build_figure
from harness.figures.request import PlotRequest
from harness.figures.saving import render_figure
from harness.figures.text import missing_glyphs, warn_of_missing_glyphs
from harness.value_text import as_list, is_number, listed
from stochmatroid.atomic import write_atomically
from stochmatroid.notes import log_status, warn_input


def make_figure(
    source: Source,
    request: PlotRequest,
    look: style.FigureStyle,
    ax: Axes | None,
    out: FilePath | None,
) -> Figure:
    """Plot a request as a new figure or into `ax`, and save it to `out` if that is given."""
    file_format = output_format(out, ["pdf", "png", "svg", "eps"]) if out else ""
    experiment = load_experiment(source)
    with style.style_context(look, keep_current=True, ax=ax):
        plotted = build_figure(experiment, request, ax)
        if out:
            write_atomically(Path(out), render_figure(plotted.figure, file_format))
    for sentence in plotted.notes:
        log_status(sentence)
    if plotted.pooled:
        warn_input(
            f"a curve pools different values of {listed(plotted.pooled)}; "
            'filter them with `where`, or separate them with panels="setting"'
        )
    warn_of_missing_glyphs(missing_glyphs(plotted.figure))
    _warn_of_ignored_arguments(request, plotted)
    if ax is not None:
        _warn_of_ignored_with_axes(request, look)
    return plotted.figure


def _warn_of_ignored_arguments(request: PlotRequest, plotted: PlotResult) -> None:
    analysis = plotted.analysis
    warn_if_no_repeats(analysis)
    if request.kind == "solved" and as_list(request.y) not in (["ratio"], ["seconds"]):
        warn_no_effect("y", "on the kind solved, which counts the optimal solutions")
    if request.xscale and _has_categorical_x(request, plotted):
        warn_no_effect("xscale", "on a categorical axis; use yscale to set the scale of the values")
    if request.sharey and len(plotted.panels) == len(analysis.values):
        warn_no_effect("sharey", "unless several panels show the same value")
    if request.markup and not request.labels:
        warn_no_effect("markup", "without labels")


def _has_categorical_x(request: PlotRequest, plotted: PlotResult) -> bool:
    if request.kind != "sweep":
        return request.kind in ("dots", "box")
    levels = plotted.analysis.keys[-1].levels
    return not all(is_number(level) for level in levels if level is not None)


def _warn_of_ignored_with_axes(request: PlotRequest, look: style.FigureStyle) -> None:
    given = {"size": request.size, "font": look.font, "font_size": look.font_size}
    for name, value in given.items():
        if value is not None:
            warn_no_effect(name, "when ax is given; set it on the figure that contains ax")
