"""Writes tables/, figures/, findings.md and report.html beside a runs.csv."""

import base64
import io
import re
from pathlib import Path
from typing import Any

import jinja2
from PIL import Image

from harness.escaping import markdown, one_line
from harness.jobs.subject import subject_among
from harness.report import columns, series, style
from harness.report.section import Section
from harness.report.studies import (
    ablation,
    families,
    growth,
    networks,
    overview,
    planning,
    rounding,
    sampling,
    scaling,
    worst,
)
from harness.report.studies.common import Results, pooled_rows
from harness.results.published import RUNS, read_about, read_runs
from stochmatroid.formats.atomic import write_atomically

_STUDIES = (
    overview.overview,
    growth.by_rank,
    growth.by_scenarios,
    rounding.against_drs,
    families.families,
    ablation.ablation,
    worst.worst,
    planning.planning,
    sampling.sampling,
    networks.networks,
    scaling.scaling,
    overview.failures,
)
# Only files with these names are ever removed, when a later suite no longer makes them.
_OURS = re.compile(
    r"((ratio-vs-|runtime-vs-)?(rank|scenarios)|drs|planning|families|ablation|scaling|profiles"
    r"|ratios|runtimes|failures|pairs|hardness|worst|sampling|random-graphs|networks|gap-vs-time)"
    r"(-\d)?\.(pdf|png|csv|md|tex)"
)


def sections_of(
    folder: Path, look: style.Look, subject: str | None
) -> tuple[Results, list[Section], dict[str, Any]]:
    """Call it inside `style.drawing`."""
    records, about = read_runs(folder / RUNS), read_about(folder)
    methods = {record["algorithm"]: record["method"] for record in records}
    stored = about["subject"] if about["subject"] in methods else None
    subject = subject_among(methods, subject or stored)
    runs = series.frame(records, subject)
    results = Results(runs, subject, style.Palette(runs["algorithm"].cat.categories))
    sections = list(filter(None, (study(results) for study in _STUDIES)))
    for plot in (plot for section in sections for plot in section.plots):
        look.resize(plot.figure)
    return results, sections, about


def write_report(folder: Path, look: style.Look, subject: str | None = None) -> str:
    """Returns a short summary for the terminal."""
    files: dict[str, str | bytes] = {}
    images = {}
    with style.drawing(look):
        results, sections, about = sections_of(folder, look, subject)
        for plot in (plot for section in sections for plot in section.plots):
            files[f"figures/{plot.name}.png"] = png = _compact(style.rendered(plot.figure, "png"))
            # Laid out once is enough, and it is most of the work.
            plot.figure.set_layout_engine("none")
            files[f"figures/{plot.name}.pdf"] = style.rendered(plot.figure, "pdf")
            images[plot.name] = base64.b64encode(png).decode()
    for table in (table for section in sections for table in section.tables):
        files[f"tables/{table.name}.csv"] = table.csv()
        files[f"tables/{table.name}.md"] = table.markdown()
        files[f"tables/{table.name}.tex"] = table.latex()
    files["findings.md"] = _findings(about["name"], sections)
    template = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    files["report.html"] = page.render(
        about=about, subject=results.subject, sections=sections, images=images
    )

    for name, content in files.items():
        write_atomically(folder / name, content)
    for path in [*folder.glob("figures/*"), *folder.glob("tables/*")]:
        if _OURS.fullmatch(path.name) and path.relative_to(folder).as_posix() not in files:
            path.unlink()
    return _summary(results, sections[0])


def _compact(png: bytes) -> bytes:
    """With a palette it is a third of the size, and papers take the PDF anyway."""
    content = io.BytesIO()
    # The faster octree method would tint the white and swallow pale shading.
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MEDIANCUT).save(content, "png")
    return content.getvalue()


def _findings(name: str, sections: list[Section]) -> str:
    parts = [
        f"# Findings: {markdown(name)}",
        "Generated from [runs.csv](runs.csv) by `stochmatroid report`. A ratio is a cost over the "
        "proven optimum, unless it is marked as against a bound, which overstates it. Means of "
        "ratios are geometric, and depend on the mix of instances.",
    ]
    for section in sections:
        links = [f"[{plot.name}](figures/{plot.name}.png)" for plot in section.plots]
        links += [f"[{table.name} table](tables/{table.name}.md)" for table in section.tables]
        bullets = "\n".join(f"- {markdown(finding)}" for finding in section.findings)
        parts += [f"## {markdown(section.title)}", f"**{markdown(section.answer)}**", bullets]
        parts += [f"See {', '.join(links)}."] * bool(links)
    return "\n\n".join(filter(None, parts)) + "\n"


def _summary(results: Results, opening: Section) -> str:
    shown = [columns.ALGORITHM, *columns.QUALITY, columns.MEDIAN_TIME]
    cells = [[column.heading for column in shown]]
    rows = pooled_rows(results.runs, "")
    cells += [[one_line(column.show(row)) for column in shown] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    ]
    return "\n".join([*lines, "", *map(one_line, [opening.answer, *opening.findings])])
