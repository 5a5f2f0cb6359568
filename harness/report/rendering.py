"""Building of the studies' sections and rendering of their figures, in parallel processes."""

import io
import uuid
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from joblib import Parallel, delayed
from PIL import Image

from harness.figures import style
from harness.figures.saving import render_figure
from harness.figures.text import missing_glyphs
from harness.report.assembly import build_section, load_results
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.results.published import read_metadata
from harness.study_list import STUDIES

_MAX_PROCESSES = 4


@dataclass(frozen=True, kw_only=True)
class RenderedPlot:
    """A figure rendered as PNG and PDF. The other fields are as in `Plot`."""

    name: str
    caption: str
    call: str
    png: bytes
    pdf: bytes
    is_wide: bool
    # The characters that its font lacks.
    missing_glyphs: str
    content: frozenset[Hashable]
    is_further: bool


RenderedSection = tuple[Section, list[RenderedPlot]]


class _Source(NamedTuple):
    folder: Path
    subject: str | None
    # joblib reuses its workers, so this keeps them from using an earlier report's cached runs.
    report_id: str


def render_studies(
    folder: Path, look: style.FigureStyle, subject: str | None, workers: int
) -> tuple[Results, list[RenderedSection]]:
    """Return the results, and the rendered sections of the studies that have data, in order."""
    source = _Source(folder.absolute(), subject, uuid.uuid4().hex)
    processes = min(workers, _MAX_PROCESSES)
    parallel = Parallel(processes, batch_size=1, return_as="generator", idle_worker_timeout=5)
    outcomes = parallel(delayed(_render_study)(source, look, name) for name in STUDIES)
    # Load the results while the workers start.
    results = _cached_results(source)
    studies = []
    for study, caught in outcomes:
        for message in caught:
            warnings.warn(message, stacklevel=1)
        if study is not None:
            studies.append(study)
    _cached_results.cache_clear()
    return results, _without_duplicates(studies)


def _without_duplicates(studies: list[RenderedSection]) -> list[RenderedSection]:
    """Drop each figure whose data is all contained in a single earlier figure."""
    shown: list[frozenset[Hashable]] = []
    distinct = []
    for section, pictures in studies:
        kept = []
        for picture in pictures:
            if not (picture.content and any(picture.content <= other for other in shown)):
                kept.append(picture)
                shown.append(picture.content)
        distinct.append((section, kept))
    return distinct


@lru_cache(maxsize=1)
def _cached_results(source: _Source) -> Results:
    """Load the results once per process."""
    return load_results(source.folder, source.subject)


def _render_study(
    source: _Source, look: style.FigureStyle, name: str
) -> tuple[RenderedSection | None, list[Any]]:
    """Return a study's rendered section, and its warnings, which a worker cannot show itself."""
    omitted = read_metadata(source.folder)["omit"]
    study = None
    with warnings.catch_warnings(record=True) as caught, style.style_context(look):
        if section := build_section(_cached_results(source), name):
            pictures = [_render_plot(plot) for plot in section.plots if plot.name not in omitted]
            study = replace(section, plots=[]), pictures
    return study, [warning.message for warning in caught]


def _render_plot(plot: Plot) -> RenderedPlot:
    png = _compress_png(render_figure(plot.figure, "png"))
    # Reuse the layout of the PNG for the PDF.
    plot.figure.set_layout_engine("none")
    return RenderedPlot(
        name=plot.name,
        caption=plot.caption,
        call=plot.call,
        png=png,
        pdf=render_figure(plot.figure, "pdf"),
        is_wide=plot.figure.get_figwidth() > 1.5 * style.COLUMN_WIDTH,
        missing_glyphs=missing_glyphs(plot.figure),
        content=plot.content,
        is_further=plot.is_further,
    )


def _compress_png(png: bytes) -> bytes:
    """Reduce a PNG to 256 colours, and so to about a third of its size. Papers use the PDF."""
    content = io.BytesIO()
    # The faster octree method would tint the white background and lose pale shading.
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MEDIANCUT).save(content, "png")
    return content.getvalue()
