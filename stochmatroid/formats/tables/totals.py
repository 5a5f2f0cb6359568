"""A spreadsheet's row of sums is no edge."""

import math

import numpy as np

from stochmatroid.errors import PositionedError
from stochmatroid.formats.tables.names import TOTAL, is_blank, is_called
from stochmatroid.formats.tables.table import Cells, Roles, Row, Table
from stochmatroid.notes import note


def is_summary(row: Row, roles: Roles) -> bool:
    """Return whether a row is titled as a total, and lacks the two nodes of an edge."""
    ends = [row.cell(column) for column in roles.nodes]
    return any(map(is_blank, ends)) and any(is_called(TOTAL, cell) for cell in row.cells)


def without_totals(table: Table, roles: Roles, cells: Cells) -> Cells:
    """Drop the rows of totals, also those that fill the node columns."""
    count = len(cells.positions)
    titled = _titled_rows(roles, cells)
    outer = {0, count - 1} if count > 2 else set()
    dropped = []
    for row in sorted(titled | outer):
        place = table.place(cells.positions[row])
        if _is_total(roles, cells, row, row in titled, place):
            note(f"{place} sums up other rows, and was skipped")
            dropped.append(row)
    return cells.select(np.delete(np.arange(count), dropped)) if dropped else cells


def _titled_rows(roles: Roles, cells: Cells) -> set[int]:
    """Return the rows that have a word such as "Total" in some cell."""
    titled = set()
    for column, words in cells.texts.items():
        if column != roles.scenario_column:
            titled.update(np.flatnonzero(np.isin(words.codes, _titles(words.values))).tolist())
    return titled


def _is_total(roles: Roles, cells: Cells, row: int, is_titled: bool, place: str) -> bool:
    """Return whether a row sums up the others. Refuse it if it may be an edge as well."""
    count = len(cells.positions)
    sums_costs = count > 2 and all(_is_sum(values, row) for values in cells.costs.values())
    if not sums_costs and not is_titled:
        return False
    ends = [cells.texts[column].tolist() for column in roles.nodes]
    if (sums_costs and is_titled) or all(_sums_nodes(side, row) for side in ends):
        return True
    least_rows = 3 if is_titled else 4
    if count >= least_rows and _stands_apart(ends, row):
        raise PositionedError(
            f"{place}: this looks like a row of totals, and its nodes occur nowhere else; "
            "delete it or, if it is an edge, move it among the others under another name"
        )
    return False


def _stands_apart(ends: list[list], row: int) -> bool:
    its_nodes = {side[row] for side in ends}
    return all(its_nodes.isdisjoint(side[:row] + side[row + 1 :]) for side in ends)


def _titles(labels: list) -> list[int]:
    text = " ".join(map(str, labels)).lower()
    if not any(stem in text for stem in ("tot", "sum", "mean", "ave", "ges")):
        return []
    return [code for code, label in enumerate(labels) if is_called(TOTAL, label)]


def _is_sum(values: np.ndarray, row: int) -> bool:
    rest = float(np.delete(values, row).sum())
    # A spreadsheet sums exact values and shows rounded ones.
    return rest > 0 and math.isclose(rest, values[row], rel_tol=2e-3)


def _sums_nodes(labels: list, row: int) -> bool:
    """Return whether a label sums the others, as a spreadsheet adds or as pandas joins them."""
    if len(labels) < 4:
        return False
    try:
        values = np.array(labels, float)
    except (ValueError, TypeError):
        return labels[row] == "".join(map(str, labels[:row] + labels[row + 1 :]))
    return bool(0 < 2 * values[row] == values.sum())
