"""Writes tables/, figures/, findings.md and report.html beside a runs.csv."""

import base64
import re
from itertools import islice
from pathlib import Path

import jinja2

from harness.escaping import markdown, one_line
from harness.figures import style
from harness.report.rendering import Rendered, rendered_studies
from harness.report.section import Section
from harness.results.published import read_about
from harness.studies import OUTPUTS
from harness.tables.latex import floats_of
from stochmatroid.atomic import write_atomically

_OUTPUTS = "|".join(name.replace("*", r"\w+") for name in OUTPUTS)
_FURTHER = "Further studies"
_OURS = re.compile(rf"({_OUTPUTS})(-\d)?\.(pdf|png|csv|md|tex)")


def write_report(
    folder: Path, look: style.Look, subject: str | None = None, workers: int = 1
) -> str:
    """Write the report, and return its opening for the terminal."""
    about = read_about(folder)
    results, rendered = rendered_studies(folder, look, subject, workers)
    sections = [section for section, _ in rendered]
    files: dict[str, str | bytes] = {}
    images = {}
    for picture in (picture for _, pictures in rendered for picture in pictures):
        files[f"figures/{picture.name}.png"] = picture.png
        files[f"figures/{picture.name}.pdf"] = picture.pdf
        images[picture.name] = base64.b64encode(picture.png).decode()
    for table in (table for section in sections for table in section.tables):
        files[f"tables/{table.name}.csv"] = table.csv()
        files[f"tables/{table.name}.md"] = table.markdown()
        files[f"tables/{table.name}.tex"] = floats_of(table)
    files["findings.md"] = _findings(about["name"], rendered)
    template = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    files["report.html"] = page.render(
        about=about, subject=results.subject, sections=rendered, images=images, further=_FURTHER
    )

    for name, content in files.items():
        write_atomically(folder / name, content)
    for path in [*folder.glob("figures/*"), *folder.glob("tables/*")]:
        if _OURS.fullmatch(path.name) and path.relative_to(folder).as_posix() not in files:
            path.unlink()
    return _summary(sections)


def _findings(name: str, rendered: list[Rendered]) -> str:
    parts = [
        f"# Findings: {markdown(name)}",
        "Generated from [runs.csv](runs.csv) by `stochmatroid report`. A ratio is a cost over the "
        "proven optimum, unless it is marked as against a bound, which overstates it. Means of "
        "ratios are geometric, and depend on the mix of instances.",
    ]
    for section, pictures in rendered:
        links = [f"[{plot.name}](figures/{plot.name}.png)" for plot in pictures]
        links += [f"[{table.name} table](tables/{table.name}.md)" for table in section.tables]
        bullets = "\n".join(f"- {markdown(finding)}" for finding in section.findings)
        title = f"Appendix: {section.title}" if section.in_appendix else section.title
        level = "##" if section is rendered[0][0] else "###"
        parts += [f"{level} {markdown(title)}", f"**{markdown(section.answer)}**", bullets]
        if section is rendered[0][0]:
            parts.append(section.tables[0].markdown().strip())
            for plot in pictures:
                parts += [f"![{plot.name}](figures/{plot.name}.png)", markdown(plot.caption)]
        if links:
            parts.append(f"See {', '.join(links)}.")
        if section is rendered[0][0]:
            parts.append(f"## {_FURTHER}")
    return "\n\n".join(filter(None, parts)) + "\n"


def _summary(sections: list[Section]) -> str:
    opening = sections[0]
    table = opening.tables[0]
    cells = [["", *table.headings[1:]]]
    for _, lines in table.groups:
        cells += [[one_line(entry.text) for entry in entries] for entries in lines]
    # How near the best known plans are is what a run on them was made for.
    records = [s.answer for s in sections if any(t.name == "best-known" for t in s.tables)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligned = iter(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    )
    text = [next(aligned)]
    for title, lines in table.groups:
        text += [f"{one_line(title)}:", *islice(aligned, len(lines))]
    return "\n".join([*text, "", *map(one_line, [opening.answer, *opening.findings, *records])])
