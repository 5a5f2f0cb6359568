"""Turns studies into sections with finished pictures. Further processes take some of them."""

import io
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import cloudpickle
from PIL import Image

from harness.report import style
from harness.report.section import Plot, Section
from harness.report.sections import results_in, sections_of
from harness.report.studies.results import Results
from harness.running.launching import launching
from harness.studies import STUDIES

_MOST_PROCESSES = 4


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes
    pdf: bytes


Rendered = tuple[Section, list[Picture]]


def rendered_studies(
    folder: Path, look: style.Look, subject: str | None, workers: int
) -> tuple[Results, list[Rendered]]:
    """In the order of the report."""
    count = min(workers, _MOST_PROCESSES)
    own, *shares = (list(STUDIES)[first::count] for first in range(count))
    with ExitStack() as started:
        helpers = [started.enter_context(_helper(folder, look, subject, names)) for names in shares]
        results = results_in(folder, subject)
        done = _render(results, look, own)
        for helper, names in zip(helpers, shares, strict=True):
            answer = helper.communicate()[0]
            # If it failed, doing its work here either succeeds or shows why.
            done |= _render(results, look, names) if helper.returncode else pickle.loads(answer)
    ordered = [done[name] for name in STUDIES if name in done]
    return results, sorted(ordered, key=lambda rendered: rendered[0].in_appendix)


@contextmanager
def _helper(*task: object) -> Iterator[subprocess.Popen[bytes]]:
    command = [*launching("harness.report.rendering"), pickle.dumps(task).hex()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


def _render(results: Results, look: style.Look, names: Sequence[str]) -> dict[str, Rendered]:
    with style.drawing(look):
        return {
            name: (replace(section, plots=[]), list(map(_picture, section.plots)))
            for name, section in sections_of(results, look, names).items()
        }


def _picture(plot: Plot) -> Picture:
    png = _compact(style.rendered(plot.figure, "png"))
    # Laid out once is enough.
    plot.figure.set_layout_engine("none")
    return Picture(plot.name, plot.caption, png, style.rendered(plot.figure, "pdf"))


def _compact(png: bytes) -> bytes:
    """With a palette it is a third of the size, and papers take the PDF anyway."""
    content = io.BytesIO()
    # The faster octree method would tint the white and swallow pale shading.
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MEDIANCUT).save(content, "png")
    return content.getvalue()


if __name__ == "__main__":
    folder, look, subject, names = pickle.loads(bytes.fromhex(sys.argv[1]))
    # The columns of tables are closures.
    sys.stdout.buffer.write(cloudpickle.dumps(_render(results_in(folder, subject), look, names)))
