"""A report's sections as HTML, as Markdown, and as text for the terminal."""

import base64
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from harness.escaping import markdown, one_line
from harness.report.rendering import Rendered
from harness.spelling import counted
from harness.tables.table import Table

FIRST = "report.html"
FURTHER = "further-studies.html"
_METHOD = [
    "A ratio is a cost over the proven optimum or, where marked, over a lower bound, which "
    "overstates it. Means of ratios are geometric, and their bands and bars are 95% intervals.",
    "Times are medians, and their bands and bars are quartiles. A stopped run counts with the time "
    "that it was given.",
    "At each point, algorithms are compared on the same instances. One beats another if a paired "
    "test finds a difference at 5%. A figure may show only some of the algorithms in its table.",
]
_ROUNDING = (
    "DRS rounding is defined for graphs only. It is the variant in the manual, which was not "
    "checked against its paper. Rounding the base LP is our addition, and fits any matroid. Unless "
    "a sentence says which, rounding is DRS on graphs and that of the base LP on matrices."
)


@dataclass(frozen=True, kw_only=True)
class Report:
    about: dict[str, Any]
    subject: str
    # What must be said before anything else, which is usually nothing.
    alarm: str
    has_rounding: bool
    has_two_pages: bool
    studies: list[Rendered]

    @property
    def method(self) -> list[str]:
        """The caveats that hold for all sections, and so stand once."""
        return [*_METHOD, _ROUNDING] if self.has_rounding else _METHOD

    def on_page(self, name: str) -> list[Rendered]:
        if not self.has_two_pages:
            return self.studies if name == FIRST else []
        return [study for study in self.studies if study[0].is_further == (name == FURTHER)]


def html(report: Report) -> dict[str, str]:
    """Return the pages by the names of their files."""
    source = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return {
        name: template.render(
            report=report,
            studies=report.on_page(name),
            is_first=name == FIRST,
            first=FIRST,
            further=FURTHER if report.on_page(FURTHER) else None,
            shared_definitions=_shared_definitions(report.on_page(name)),
            counted=counted,
            encoded=lambda png: base64.b64encode(png).decode(),
        )
        for name in (FIRST, FURTHER)
        if report.on_page(name)
    }


def _shared_definitions(studies: list[Rendered]) -> list[str]:
    """Return the explanations of columns and marks that several tables of a page need."""
    tables = [table for section, _ in studies for table in section.tables]
    counts = Counter(sentence for table in tables for sentence in table.definitions)
    return [sentence for sentence, count in counts.items() if count > 1]


def findings(report: Report) -> str:
    """Return the sentences with their first figures, and links to everything else."""
    parts = [f"# Findings: {markdown(report.about['name'])}", markdown(report.alarm)]
    for study in report.studies:
        section, pictures = study
        if section.is_further:
            continue
        parts += [f"## {markdown(section.title)}", markdown(" ".join(section.sentences))]
        for picture in pictures[: section.shown_plots]:
            parts += [f"![{picture.name}](figures/{picture.name}.png)", markdown(picture.caption)]
        if study is report.studies[0]:
            parts.append(section.tables[0].markdown().strip())
        parts.append(_links(study))
    for study in report.studies:
        if study[0].is_further:
            parts += [f"### {markdown(study[0].title)}", _links(study)]
    parts += ["## Method", "\n".join(f"- {markdown(sentence)}" for sentence in report.method)]
    parts.append("This page is generated from [runs.csv](runs.csv) by `stochmatroid report`.")
    return "\n\n".join(filter(None, parts)) + "\n"


def _links(study: Rendered) -> str:
    section, pictures = study
    links = [f"[{picture.name}](figures/{picture.name}.png)" for picture in pictures]
    links += [f"[{table.name} table](tables/{table.name}.md)" for table in section.tables]
    return f"See {', '.join(links)}." if links else ""


def opening(report: Report) -> str:
    """Return the first table and its sentences, with what went wrong and any records."""
    first = report.studies[0][0]
    sentences = [report.alarm, *first.sentences]
    for section, _ in report.studies:
        # How near the best known plans are is what a run on them was made for.
        if any(table.name == "best-known" for table in section.tables):
            sentences += section.sentences[:1]
    census = report.studies[-1][0].sentences[0]
    lines = [*_aligned(first.tables[0]), "", *filter(None, sentences), census]
    return "\n".join(map(one_line, lines))


def _aligned(table: Table) -> list[str]:
    """Return a table's lines for a terminal. A heading of two words takes two lines."""
    tops, _, bottoms = zip(*(heading.rpartition(" ") for heading in table.headings), strict=True)
    header = [list(row) for row in (tops, bottoms) if any(row)]
    groups = [(title, [[x.text for x in line] for line in lines]) for title, lines in table.groups]
    rows = [*header, *(row for _, lines in groups for row in lines)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def aligned(row: list[str]) -> str:
        others = map(str.rjust, row[1:], widths[1:])
        return "  ".join([row[0].ljust(widths[0]), *others]).rstrip()

    text = list(map(aligned, header))
    for title, lines in groups:
        text += [f"{title}:"] if title else []
        text += map(aligned, lines)
    return text
