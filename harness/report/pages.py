"""Rendering of a report as HTML, as Markdown and as text for the terminal."""

import base64
import textwrap
from collections import Counter
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import jinja2

from harness.escaping import markdown, one_line
from harness.report.rendering import RenderedSection
from harness.tables.table import Table
from harness.value_text import counted

FIRST_PAGE = "report.html"
SECOND_PAGE = "further-studies.html"
_MIN_COLUMN_WIDTH = 10
_METHOD_NOTES = [
    "A ratio is the cost divided by the proven optimum or, where marked, by a lower bound, which "
    "overstates the ratio. Mean ratios are geometric means, and their bands and error bars are "
    "95% confidence intervals.",
    "Times are medians, and their bands and error bars are quartiles. For a stopped run, the "
    "time until it was stopped is used.",
    "At each point, algorithms are compared on the same instances. A figure may show only some of "
    "the algorithms in its table.",
]
_ROUNDING_NOTE = (
    "DRS rounding is defined for graphic matroids only. It is implemented as described in the "
    "manual, and was not checked against the original paper. Base-LP rounding is our addition, "
    "and applies to any matroid."
)


@dataclass(frozen=True, kw_only=True)
class Report:
    """The contents of a report, independent of the output format."""

    about: dict[str, Any]
    subject: str
    # A warning about contradictory results, which is shown first. It is usually empty.
    alert: str
    # The numbers of runs, proofs and failures.
    run_counts: str
    has_rounding: bool
    studies: list[RenderedSection]

    @property
    def method_notes(self) -> list[str]:
        """The notes on methodology, which apply to all sections and are printed once."""
        return [*_METHOD_NOTES, _ROUNDING_NOTE] if self.has_rounding else _METHOD_NOTES

    @property
    def first_table(self) -> Table:
        return self.studies[0][0].tables[0]

    def on_page(self, name: str) -> list[RenderedSection]:
        """Return the sections that have content on a page, each reduced to that content."""
        parts = [self._part_on_page(study, is_second=name == SECOND_PAGE) for study in self.studies]
        return [(part, shown) for part, shown in parts if shown or part.tables or part.counts]

    def _part_on_page(self, study: RenderedSection, is_second: bool) -> RenderedSection:
        section, pictures = study
        shown = [x for x in pictures if (section.is_further or x.is_further) == is_second]
        has_leading_counts = bool(section.counts) and not section.is_further
        tables = [
            x for x in section.tables if (x is self.first_table or has_leading_counts) != is_second
        ]
        counts = section.counts if section.is_further == is_second else []
        return replace(section, tables=tables, counts=counts), shown


def render_html(report: Report) -> dict[str, str]:
    """Return the HTML pages by file name."""
    source = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    template = jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return {
        name: template.render(
            report=report,
            studies=report.on_page(name),
            is_first=name == FIRST_PAGE,
            first=FIRST_PAGE,
            further=SECOND_PAGE if report.on_page(SECOND_PAGE) else None,
            shared_definitions=_shared_definitions(report.on_page(name)),
            counted=counted,
            encoded=lambda png: base64.b64encode(png).decode(),
        )
        for name in (FIRST_PAGE, SECOND_PAGE)
        if report.on_page(name)
    }


def _shared_definitions(studies: list[RenderedSection]) -> list[str]:
    """Return the definitions of columns and symbols that several tables on a page use."""
    tables = [table for section, _ in studies for table in section.tables]
    counts = Counter(sentence for table in tables for sentence in table.definitions)
    return [sentence for sentence, count in counts.items() if count > 1]


def render_markdown(report: Report) -> str:
    """Return the first page as Markdown, with links to the contents of the second."""
    parts = [f"# Results: {markdown(report.about['name'])}", markdown(report.alert)]
    for section, pictures in report.on_page(FIRST_PAGE):
        parts += [f"## {markdown(section.title)}", markdown(" ".join(section.counts))]
        for table in section.tables:
            is_shown = table is report.first_table
            parts.append(table.markdown().strip() if is_shown else f"See the {_link(table)}.")
        for picture in pictures:
            parts += [f"![{picture.name}](figures/{picture.name}.png)", markdown(picture.caption)]
    further = [f"- {markdown(x[0].title)}: {_links(x)}" for x in report.on_page(SECOND_PAGE)]
    parts += ["## Further figures and tables", "\n".join(further)]
    parts += ["## Method", "\n".join(f"- {markdown(sentence)}" for sentence in report.method_notes)]
    parts.append("This page is generated from [runs.csv](runs.csv) by `stochmatroid report`.")
    return "\n\n".join(filter(None, parts)) + "\n"


def _links(study: RenderedSection) -> str:
    section, pictures = study
    links = [f"[{picture.name}](figures/{picture.name}.png)" for picture in pictures]
    links += map(_link, section.tables)
    return ", ".join(links)


def _link(table: Table) -> str:
    return f"[{table.name} table](tables/{table.name}.md)"


def render_terminal_summary(report: Report) -> str:
    """Return the first table, the definitions of its symbols and the run counts as plain text."""
    table = report.first_table
    sentences = [*(mark.value for mark in table.marks), report.alert, report.run_counts]
    lines = [table.caption, *_terminal_lines(table), "", *filter(None, sentences)]
    return "\n".join(map(one_line, lines))


def _terminal_lines(table: Table) -> list[str]:
    """Return a table's lines for a terminal, with each heading wrapped to its column's width."""
    groups = [(title, [[x.text for x in line] for line in lines]) for title, lines in table.groups]
    rows = [row for _, lines in groups for row in lines]
    widths = [max(_MIN_COLUMN_WIDTH, *map(len, column)) for column in zip(*rows, strict=True)]
    wrapped = [
        textwrap.wrap(heading, width, break_long_words=False, break_on_hyphens=False)[::-1]
        for heading, width in zip(table.headings, widths, strict=True)
    ]
    header = [list(row) for row in zip_longest(*wrapped, fillvalue="")][::-1]
    widths = [max(map(len, column)) for column in zip(*header, *rows, strict=True)]

    def align(row: list[str]) -> str:
        others = map(str.rjust, row[1:], widths[1:])
        return "  ".join([row[0].ljust(widths[0]), *others]).rstrip()

    text = list(map(align, header))
    for title, lines in groups:
        text += [f"{title}:"] if title else []
        text += map(align, lines)
    return text
