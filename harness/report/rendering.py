"""Turns studies into sections with finished pictures. Further processes take some of them."""

import io
import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from PIL import Image

from harness.figures import style
from harness.figures.saving import rendered
from harness.figures.text import missing_glyphs
from harness.report.assembling import results_in, section_of
from harness.report.results import Results
from harness.report.section import Plot, Section
from harness.results.published import read_about
from harness.running.launching import launching
from harness.studies import STUDIES

_MOST_PROCESSES = 4


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    call: str
    png: bytes
    pdf: bytes
    is_wide: bool
    # The characters that its font lacks.
    missing_glyphs: str


Rendered = tuple[Section, list[Picture]]


def rendered_studies(
    folder: Path, look: style.Look, subject: str | None, workers: int
) -> tuple[Results, list[Rendered]]:
    """Return the results, and the studies in the order of the report."""
    with ExitStack() as started:
        queue = started.enter_context(_queue_of_studies())
        count = min(workers, _MOST_PROCESSES) - 1
        helpers = [
            started.enter_context(_helper(queue, folder, look, subject)) for _ in range(count)
        ]
        results = results_in(folder, subject)
        done = _render(folder, results, look, _taken_from(queue))
        for helper in helpers:
            answer = helper.communicate()[0]
            if helper.returncode == 0:
                done |= pickle.loads(answer)
    # If a helper failed, doing its work here either succeeds or shows why.
    done |= _render(folder, results, look, [name for name in STUDIES if name not in done])
    return results, [study for name in STUDIES if (study := done[name])]


def _queue_of_studies() -> BinaryIO:
    """Return a pipe with a byte for each study, from which a free process takes the next."""
    reading, writing = os.pipe()
    os.write(writing, bytes(range(len(STUDIES))))
    os.close(writing)
    return open(reading, "rb", buffering=0)


def _taken_from(queue: BinaryIO) -> Iterator[str]:
    while place := os.read(queue.fileno(), 1):
        yield list(STUDIES)[place[0]]


@contextmanager
def _helper(queue: BinaryIO, *task: object) -> Iterator[subprocess.Popen[bytes]]:
    command = [*launching("harness.report.rendering"), pickle.dumps(task).hex()]
    with subprocess.Popen(
        command, stdin=queue, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def _render(
    folder: Path, results: Results, look: style.Look, names: Iterable[str]
) -> dict[str, Rendered | None]:
    """Return these studies with their pictures, and None for one that has nothing to say."""
    omitted = read_about(folder)["omit"]
    done: dict[str, Rendered | None] = {}
    with style.drawing(look):
        for name in names:
            done[name] = None
            if section := section_of(results, name):
                pictures = [_picture(plot) for plot in section.plots if plot.name not in omitted]
                done[name] = replace(section, plots=[]), pictures
    return done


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
    )


def _compact(png: bytes) -> bytes:
    """Reduce a PNG to 256 colours and a third of its size. Papers take the PDF anyway."""
    content = io.BytesIO()
    # The faster octree method would tint the white and swallow pale shading.
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MEDIANCUT).save(content, "png")
    return content.getvalue()


if __name__ == "__main__":
    folder, look, subject = pickle.loads(bytes.fromhex(sys.argv[1]))
    done = _render(folder, results_in(folder, subject), look, _taken_from(sys.stdin.buffer))
    sys.stdout.buffer.write(pickle.dumps(done))
