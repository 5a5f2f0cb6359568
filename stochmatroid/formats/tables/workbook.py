"""Reads a table from a sheet of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from stochmatroid.errors import InputError, unknown
from stochmatroid.formats.numbers import UNCALCULATED, NumberStyle
from stochmatroid.formats.packed import check_unpacked_size
from stochmatroid.formats.tables.comments import filled_rows
from stochmatroid.formats.tables.header import body_rows, header_of
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Row, Table
from stochmatroid.notes import note

Values = dict[tuple[int, int], Any]
_MOST_NAMED = 5


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    # The rows that share a merged cell with the row below.
    continued: set[int]


def workbook_table(
    content: bytes, name: str | None, decimal: str | None, is_bare: bool = False
) -> Table:
    sheet = read_sheet(content, name, 2 if is_bare else 3)
    header, rows = header_of(sheet.rows[:SAMPLE_ROWS], "row", is_bare), sheet.rows
    # A header of merged cells takes several rows, and the last has a name for every column.
    while header.position in sheet.continued and header is not rows[-1]:
        at = rows.index(header)
        header, rows = rows[at + 1], rows[:at] + rows[at + 1 :]
    rows = body_rows(rows, header)

    def read(columns: list[int]) -> Body:
        typed = (
            r.cell(c) for r in rows for c in columns if r.values and isinstance(r.values[c], str)
        )
        return Body(rows, NumberStyle(typed, decimal=decimal))

    return Table(
        header.cells,
        f"row {header.position}",
        rows[:SAMPLE_ROWS],
        read,
        "row {}".format,
        has_header=header.position > 0,
    )


def read_sheet(content: bytes, name: str | None, least_width: int) -> Sheet:
    """Return the sheet of that name, or else the only one with a row of this many cells."""
    with _as_a_workbook():
        to_recalculate = _asks_for_recalculation(content)
        sheets = {sheet.title: sheet for sheet in _load(content, data_only=False).worksheets}
        name = _chosen(
            {title: _values(sheet) for title, sheet in sheets.items()}, name, least_width
        )
        sheet = sheets[name]
        values = _values(sheet)
        if formulas := [place for place, cell in _cells(sheet).items() if cell.data_type == "f"]:
            results = _cells(_load(content, data_only=True)[name])
            values |= {place: _result(results[place], to_recalculate) for place in formulas}
    continued = _spread_merged(sheet, values)
    _note_hidden(sheet, values)
    return Sheet(list(filled_rows(_rows(values))), continued)


@contextmanager
def _as_a_workbook() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have their own.
        raise InputError(
            f"this is not a readable .xlsx workbook ({error}); save it as .xlsx or as CSV"
        ) from None


def _asks_for_recalculation(content: bytes) -> bool:
    """Return whether the stored results of formulas cannot be trusted.

    Libraries that cannot calculate ask the next program to, and store 0 or nothing till then.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked_size(sum(part.file_size for part in archive.infolist()))
        books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        return any(re.search(rb"fullCalcOnLoad=.(1|true)", book) for book in books)


def _load(content: bytes, data_only: bool) -> Any:
    import openpyxl  # Slow to import.

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions that it drops.
        return openpyxl.load_workbook(io.BytesIO(content), data_only=data_only, keep_links=False)


def _cells(sheet: Any) -> dict[tuple[int, int], Any]:
    # Its public iterators make every cell up to the furthest one that was ever formatted.
    return sheet._cells


def _values(sheet: Any) -> Values:
    return {place: cell.value for place, cell in _cells(sheet).items() if cell.value is not None}


def _chosen(sheets: dict[str, Values], name: str | None, least_width: int) -> str:
    if not sheets:
        raise InputError("the workbook has no sheet")
    if name is not None:
        if name not in sheets:
            raise unknown("sheet", name, sheets)
        return name
    tables = [
        title
        for title, sheet_rows in sheets.items()
        if any(c >= least_width for _, c in sheet_rows)
    ]
    if len(tables) > 1:
        raise InputError(f"there are tables on the sheets {', '.join(tables)}; use --sheet")
    name = (tables or list(sheets))[0]
    if others := [title for title, sheet_rows in sheets.items() if sheet_rows and title != name]:
        note(f"the sheet {name} was read, and not {', '.join(others)}; --sheet chooses")
    return name


def _result(cell: Any, to_recalculate: bool) -> Any:
    if cell.value is None:
        return "" if cell.data_type == "str" and not to_recalculate else UNCALCULATED
    return UNCALCULATED if to_recalculate and cell.value == 0 else cell.value


def _spread_merged(sheet: Any, values: Values) -> set[int]:
    """Give merged cells their values.

    A merged cell holds for all its rows; a number, unlike a title, for all its columns too.
    """
    continued = set()
    for merged in sheet.merged_cells.ranges:
        if (value := values.get((merged.min_row, merged.min_col))) is not None:
            last = merged.min_col if isinstance(value, str) else merged.max_col
            for row in range(merged.min_row, merged.max_row + 1):
                values |= {(row, column): value for column in range(merged.min_col, last + 1)}
            continued |= set(range(merged.min_row, merged.max_row))
    return continued


def _note_hidden(sheet: Any, values: Values) -> None:
    from openpyxl.utils import get_column_letter

    rows = {row for row, shape in sheet.row_dimensions.items() if shape.hidden}
    spans = [
        range(dimension.min, dimension.max + 1)
        for dimension in sheet.column_dimensions.values()
        if dimension.hidden
    ]
    columns = sorted({column for _, column in values if any(column in span for span in spans)})
    hidden = {
        "rows": list(map(str, sorted(rows & {row for row, _ in values}))),
        "columns": list(map(get_column_letter, columns)),
    }
    for what, names in hidden.items():
        if names:
            more = f" and {len(names) - _MOST_NAMED:,} more" if names[_MOST_NAMED:] else ""
            note(f"hidden {what} were read like any other: {', '.join(names[:_MOST_NAMED])}{more}")


def _rows(values: Values) -> Iterator[Row]:
    width = max((column for _, column in values), default=0)
    lines: dict[int, list[Any]] = defaultdict(lambda: [""] * width)
    for (row, column), value in values.items():
        lines[row][column - 1] = value.strip() if isinstance(value, str) else value
    return (Row(row, list(map(_text, lines[row])), lines[row]) for row in sorted(lines))


def _text(value: Any) -> str:
    text = str(value)
    # A cell's number is no matter of decimal marks: 1.234 must not be taken for thousands.
    return f"{text}0" if isinstance(value, float) and text[-4:-3] == "." else text
