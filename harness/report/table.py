"""A table, and its forms as CSV, Markdown and LaTeX."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from harness.escaping import latex, markdown
from harness.results.spreadsheets import to_csv

Row = dict[str, Any]
_ROWS_PER_FLOAT = 48
_TALLEST_FLOAT = 54
_LONG_TEXT = 30


@dataclass(frozen=True)
class Column:
    heading: str
    show: Callable[[Row], str]
    numeric: bool = True


@dataclass(frozen=True)
class Table:
    """`rows` hold the numbers, unrounded, for the CSV; they are grouped by their "series"."""

    name: str
    caption: str
    columns: list[Column]
    rows: list[Row]
    grouped_by: str = "Instances"

    def groups(self, rows: list[Row] | None = None) -> list[tuple[str, list[list[str]]]]:
        return [
            (series, [[column.show(row) for column in self.columns] for row in members])
            for series, members in groupby(rows or self.rows, lambda row: row["series"])
        ]

    def csv(self) -> str:
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        return to_csv(keys, ([row.get(key) for key in keys] for row in self.rows))

    def markdown(self) -> str:
        lines = [
            [self.grouped_by, *(markdown(column.heading) for column in self.columns)],
            [":--", *("--:" if column.numeric else ":--" for column in self.columns)],
        ]
        for series, rows in self.groups():
            for index, cells in enumerate(rows):
                lines.append(["" if index else markdown(series), *map(markdown, cells)])
        body = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        return f"{markdown(self.caption)}\n\n{body}"

    def latex(self) -> str:
        """Floats that need only booktabs; a long table continues in further ones."""
        parts: list[list[Row]] = [[]]
        for _, members in groupby(self.rows, lambda row: row["series"]):
            rows = list(members)
            # A series is cut only if it fills a float by itself.
            for start in range(0, len(rows), _ROWS_PER_FLOAT):
                piece = rows[start : start + _ROWS_PER_FLOAT]
                if parts[-1] and _height(parts[-1] + piece) > _TALLEST_FLOAT:
                    parts.append([])
                parts[-1] += piece
        return "\n".join(self._float(part, first=part is parts[0]) for part in parts)

    def _float(self, rows: list[Row], first: bool) -> str:
        groups = self.groups(rows)
        cells = [line for _, lines in groups for line in lines]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        layout = "".join(
            "r" if column.numeric else r"p{0.3\linewidth}" if width > _LONG_TEXT else "l"
            for column, width in zip(self.columns, widths, strict=True)
        )
        lines = [
            r"\begin{table*}[tp]",
            rf"\caption{{{latex(self.caption)}}}\label{{tab:{self.name}}}"
            if first
            else rf"\caption{{Table~\ref{{tab:{self.name}}}, continued.}}",
            r"\smallskip\centering\scriptsize\setlength{\tabcolsep}{2.5pt}",
            rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}",
            r"\toprule",
            " & ".join(latex(column.heading) for column in self.columns) + r" \\",
        ]
        for series, members in groups:
            words = rf"\raggedright\itshape {latex(series)}\strut"
            title = rf"\rlap{{\parbox[t]{{0.6\linewidth}}{{{words}}}}}"
            lines += [r"\midrule", rf"\multicolumn{{{len(widths)}}}{{@{{}}l}}{{{title}}} \\"]
            lines += [" & ".join(map(latex, line)) + r" \\" for line in members]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table*}", ""])


def _height(rows: list[Row]) -> float:
    """In lines; each series has a rule and a heading."""
    return len(rows) + 1.5 * len({row["series"] for row in rows})
