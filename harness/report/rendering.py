"""Turns studies into sections with finished pictures, in several processes."""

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
from harness.figures.saving import rendered
from harness.figures.text import missing_glyphs
from harness.report.assembling import results_in, section_of
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.results.published import read_about
from harness.study_list import STUDIES

_MOST_PROCESSES = 4


@dataclass(frozen=True, kw_only=True)
class Picture:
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


Rendered = tuple[Section, list[Picture]]


class _Source(NamedTuple):
    folder: Path
    subject: str | None
    # joblib reuses its workers, which must not take an earlier report's runs for these.
    report_id: str


def rendered_studies(
    folder: Path, look: style.Look, subject: str | None, workers: int
) -> tuple[Results, list[Rendered]]:
    """Return the results, and the studies that have something to say, in the report's order."""
    source = _Source(folder.absolute(), subject, uuid.uuid4().hex)
    processes = min(workers, _MOST_PROCESSES)
    parallel = Parallel(processes, batch_size=1, return_as="generator", idle_worker_timeout=5)
    outcomes = parallel(delayed(_render)(source, look, name) for name in STUDIES)
    # Meanwhile the workers start.
    results = _results(source)
    studies = []
    for study, notes in outcomes:
        for message in notes:
            warnings.warn(message, stacklevel=1)
        if study is not None:
            studies.append(study)
    _results.cache_clear()
    return results, _without_duplicates(studies)


def _without_duplicates(studies: list[Rendered]) -> list[Rendered]:
    """Drop each figure that shows nothing beyond what one earlier figure shows."""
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
def _results(source: _Source) -> Results:
    """Read the runs once in each process."""
    return results_in(source.folder, source.subject)


def _render(source: _Source, look: style.Look, name: str) -> tuple[Rendered | None, list[Any]]:
    """Return a study with its pictures, and the warnings that a worker cannot show itself."""
    omitted = read_about(source.folder)["omit"]
    study = None
    with warnings.catch_warnings(record=True) as caught, style.drawing(look):
        if section := section_of(_results(source), name):
            pictures = [_picture(plot) for plot in section.plots if plot.name not in omitted]
            study = replace(section, plots=[]), pictures
    return study, [warning.message for warning in caught]


def _picture(plot: Plot) -> Picture:
    png = _compact(rendered(plot.figure, "png"))
    # Laid out once is enough.
    plot.figure.set_layout_engine("none")
    return Picture(
        name=plot.name,
        caption=plot.caption,
        call=plot.call,
        png=png,
        pdf=rendered(plot.figure, "pdf"),
        is_wide=plot.figure.get_figwidth() > 1.5 * style.COLUMN_WIDTH,
        missing_glyphs=missing_glyphs(plot.figure),
        content=plot.content,
        is_further=plot.is_further,
    )


def _compact(png: bytes) -> bytes:
    """Reduce a PNG to 256 colours and a third of its size. Papers take the PDF anyway."""
    content = io.BytesIO()
    # The faster octree method would tint the white and swallow pale shading.
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MEDIANCUT).save(content, "png")
    return content.getvalue()
