"""A reader of one sheet of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from stochmatroid.errors import InputError, unknown_name_error
from stochmatroid.formats.compression import check_decompressed_size
from stochmatroid.formats.numbers import UNCALCULATED, NumberStyle
from stochmatroid.formats.tables.comments import content_rows
from stochmatroid.formats.tables.header import body_rows, find_header
from stochmatroid.formats.tables.table import SAMPLE_ROWS, Body, Row, Table
from stochmatroid.notes import warn_input

Values = dict[tuple[int, int], Any]
_MAX_LISTED = 5


@dataclass(frozen=True)
class Sheet:
    rows: list[Row]
    # The rows that share a merged cell with the row below.
    continued: set[int]


def read_workbook_table(
    content: bytes, name: str | None, decimal: str | None, is_network: bool = False
) -> Table:
    """Return the table on the sheet `name`, or on the only sheet that contains a table."""
    sheet = read_sheet(content, name, 2 if is_network else 3)
    header, rows = find_header(sheet.rows[:SAMPLE_ROWS], "row", is_network), sheet.rows
    # A header with merged cells spans several rows, of which the last names every column.
    while header.position in sheet.continued and header is not rows[-1]:
        index = rows.index(header)
        header, rows = rows[index + 1], rows[:index] + rows[index + 1 :]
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


def read_sheet(content: bytes, name: str | None, min_width: int) -> Sheet:
    """Read the named sheet, or else the only one that has at least `min_width` columns."""
    with _translate_workbook_errors():
        to_recalculate = _asks_for_recalculation(content)
        sheets = {sheet.title: sheet for sheet in _load(content, data_only=False).worksheets}
        name = _choose_sheet(
            {title: _values(sheet) for title, sheet in sheets.items()}, name, min_width
        )
        sheet = sheets[name]
        values = _values(sheet)
        if formulas := [
            address for address, cell in _cells(sheet).items() if cell.data_type == "f"
        ]:
            results = _cells(_load(content, data_only=True)[name])
            values |= {
                address: _formula_result(results[address], to_recalculate) for address in formulas
            }
    continued = _fill_merged_cells(sheet, values)
    _warn_of_hidden_cells(sheet, values)
    return Sheet(list(content_rows(_iter_rows(values))), continued)


@contextmanager
def _translate_workbook_errors() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, Warning):
        raise
    except Exception as error:  # zipfile, XML parsers and openpyxl raise many types.
        raise InputError(
            f"this is not a readable .xlsx workbook ({error}); save it as .xlsx or as CSV"
        ) from None


def _asks_for_recalculation(content: bytes) -> bool:
    """Return whether the stored results of formulas are unreliable.

    Libraries that cannot evaluate formulas store 0 or no value, and set a flag that requests
    recalculation when the workbook is next opened.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_decompressed_size(sum(part.file_size for part in archive.infolist()))
        books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        return any(re.search(rb"fullCalcOnLoad=.(1|true)", book) for book in books)


def _load(content: bytes, data_only: bool) -> Any:
    import openpyxl  # Slow to import.

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They concern unsupported styles and extensions.
        return openpyxl.load_workbook(io.BytesIO(content), data_only=data_only, keep_links=False)


def _cells(sheet: Any) -> dict[tuple[int, int], Any]:
    # openpyxl's public iterators create every cell up to the last one that was ever formatted.
    return sheet._cells


def _values(sheet: Any) -> Values:
    return {
        address: cell.value for address, cell in _cells(sheet).items() if cell.value is not None
    }


def _choose_sheet(sheets: dict[str, Values], name: str | None, min_width: int) -> str:
    if not sheets:
        raise InputError("the workbook has no sheet")
    if name is not None:
        if name not in sheets:
            raise unknown_name_error("sheet", name, sheets)
        return name
    tables = [
        title for title, sheet_rows in sheets.items() if any(c >= min_width for _, c in sheet_rows)
    ]
    if len(tables) > 1:
        raise InputError(
            f"several sheets contain tables ({', '.join(tables)}); select one with --sheet"
        )
    name = (tables or list(sheets))[0]
    if others := [title for title, sheet_rows in sheets.items() if sheet_rows and title != name]:
        warn_input(
            f"the sheet {name} was read, and {', '.join(others)} skipped; use --sheet to select "
            "another"
        )
    return name


def _formula_result(cell: Any, to_recalculate: bool) -> Any:
    if cell.value is None:
        return "" if cell.data_type == "str" and not to_recalculate else UNCALCULATED
    return UNCALCULATED if to_recalculate and cell.value == 0 else cell.value


def _fill_merged_cells(sheet: Any, values: Values) -> set[int]:
    """Copy each merged cell's value over its range, and return the rows merged with the next.

    Every value is copied down the rows. Text, which may be a title, is not copied across the
    columns.
    """
    continued = set()
    for cell_range in sheet.merged_cells.ranges:
        if (value := values.get((cell_range.min_row, cell_range.min_col))) is not None:
            last = cell_range.min_col if isinstance(value, str) else cell_range.max_col
            for row in range(cell_range.min_row, cell_range.max_row + 1):
                values |= {(row, column): value for column in range(cell_range.min_col, last + 1)}
            continued |= set(range(cell_range.min_row, cell_range.max_row))
    return continued


def _warn_of_hidden_cells(sheet: Any, values: Values) -> None:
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
            more = f" and {len(names) - _MAX_LISTED:,} more" if names[_MAX_LISTED:] else ""
            warn_input(f"hidden {what} were also read: {', '.join(names[:_MAX_LISTED])}{more}")


def _iter_rows(values: Values) -> Iterator[Row]:
    width = max((column for _, column in values), default=0)
    lines: dict[int, list[Any]] = defaultdict(lambda: [""] * width)
    for (row, column), value in values.items():
        lines[row][column - 1] = value.strip() if isinstance(value, str) else value
    return (Row(row, list(map(_cell_text, lines[row])), lines[row]) for row in sorted(lines))


def _cell_text(value: Any) -> str:
    text = str(value)
    # A numeric cell is unambiguous, so pad 1.234 to keep it from being read as 1234.
    return f"{text}0" if isinstance(value, float) and text[-4:-3] == "." else text
