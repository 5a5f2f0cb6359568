"""A report's sections as HTML, as Markdown, and as text for the terminal."""

import base64
import textwrap
from collections import Counter
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import jinja2

from harness.escaping import markdown, one_line
from harness.report.rendering import Rendered
from harness.spelling import counted
from harness.tables.table import Table

FIRST = "report.html"
FURTHER = "further-studies.html"
_LEAST_WIDTH = 10
_METHOD = [
    "A ratio is a cost divided by the proven optimum or, where marked, by a lower bound, which "
    "overstates it. Mean ratios are geometric, and their bands and bars are 95% confidence "
    "intervals.",
    "Times are medians, and their bands and bars are quartiles. A stopped run counts with the time "
    "that it was given.",
    "At each point, algorithms are compared on the same instances. A figure may show only some of "
    "the algorithms in its table.",
]
_ROUNDING = (
    "DRS rounding is defined for graphic matroids only. It is the variant in the manual, which was "
    "not checked against its paper. Base-LP rounding is our addition, and applies to any matroid."
)


@dataclass(frozen=True, kw_only=True)
class Report:
    about: dict[str, Any]
    subject: str
    # What must be said before anything else, which is usually nothing.
    alarm: str
    # The numbers of runs, proofs and failures.
    census: str
    has_rounding: bool
    studies: list[Rendered]

    @property
    def method(self) -> list[str]:
        """The caveats that hold for all sections, and so stand once."""
        return [*_METHOD, _ROUNDING] if self.has_rounding else _METHOD

    @property
    def first_table(self) -> Table:
        return self.studies[0][0].tables[0]

    def on_page(self, name: str) -> list[Rendered]:
        """Return the sections that have something on a page, each reduced to that part."""
        parts = [self._part(study, is_second=name == FURTHER) for study in self.studies]
        return [(part, shown) for part, shown in parts if shown or part.tables or part.counts]

    def _part(self, study: Rendered, is_second: bool) -> Rendered:
        section, pictures = study
        shown = [x for x in pictures if (section.is_further or x.is_further) == is_second]
        is_with_counts = bool(section.counts) and not section.is_further
        tables = [
            x for x in section.tables if (x is self.first_table or is_with_counts) != is_second
        ]
        counts = section.counts if section.is_further == is_second else []
        return replace(section, tables=tables, counts=counts), shown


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
    """Return the first page as Markdown, with links to the contents of the second."""
    parts = [f"# Results: {markdown(report.about['name'])}", markdown(report.alarm)]
    for section, pictures in report.on_page(FIRST):
        parts += [f"## {markdown(section.title)}", markdown(" ".join(section.counts))]
        for table in section.tables:
            is_shown = table is report.first_table
            parts.append(table.markdown().strip() if is_shown else f"See the {_link(table)}.")
        for picture in pictures:
            parts += [f"![{picture.name}](figures/{picture.name}.png)", markdown(picture.caption)]
    further = [f"- {markdown(x[0].title)}: {_links(x)}" for x in report.on_page(FURTHER)]
    parts += ["## Further figures and tables", "\n".join(further)]
    parts += ["## Method", "\n".join(f"- {markdown(sentence)}" for sentence in report.method)]
    parts.append("This page is generated from [runs.csv](runs.csv) by `stochmatroid report`.")
    return "\n\n".join(filter(None, parts)) + "\n"


def _links(study: Rendered) -> str:
    section, pictures = study
    links = [f"[{picture.name}](figures/{picture.name}.png)" for picture in pictures]
    links += map(_link, section.tables)
    return ", ".join(links)


def _link(table: Table) -> str:
    return f"[{table.name} table](tables/{table.name}.md)"


def opening(report: Report) -> str:
    """Return the first table with its marks, and the counts of runs, for the terminal."""
    table = report.first_table
    sentences = [*(mark.value for mark in table.marks), report.alarm, report.census]
    lines = [table.caption, *_aligned(table), "", *filter(None, sentences)]
    return "\n".join(map(one_line, lines))


def _aligned(table: Table) -> list[str]:
    """Return a table's lines for a terminal. A heading is wrapped to the width of its column."""
    groups = [(title, [[x.text for x in line] for line in lines]) for title, lines in table.groups]
    rows = [row for _, lines in groups for row in lines]
    widths = [max(_LEAST_WIDTH, *map(len, column)) for column in zip(*rows, strict=True)]
    wrapped = [
        textwrap.wrap(heading, width, break_long_words=False, break_on_hyphens=False)[::-1]
        for heading, width in zip(table.headings, widths, strict=True)
    ]
    header = [list(row) for row in zip_longest(*wrapped, fillvalue="")][::-1]
    widths = [max(map(len, column)) for column in zip(*header, *rows, strict=True)]

    def aligned(row: list[str]) -> str:
        others = map(str.rjust, row[1:], widths[1:])
        return "  ".join([row[0].ljust(widths[0]), *others]).rstrip()

    text = list(map(aligned, header))
    for title, lines in groups:
        text += [f"{title}:"] if title else []
        text += map(aligned, lines)
    return text
