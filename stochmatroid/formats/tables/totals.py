"""Detection and removal of summary rows, such as a spreadsheet's row of totals."""

import math

import numpy as np

from stochmatroid.errors import PositionedError
from stochmatroid.formats.tables.names import TOTAL, is_blank, name_matches
from stochmatroid.formats.tables.table import Cells, Roles, Row, Table
from stochmatroid.notes import warn_input


def is_summary(row: Row, roles: Roles) -> bool:
    """Return whether a row is labelled as a total, and lacks at least one node."""
    ends = [row.cell(column) for column in roles.nodes]
    return any(map(is_blank, ends)) and any(name_matches(TOTAL, cell) for cell in row.cells)


def remove_totals(table: Table, roles: Roles, cells: Cells) -> Cells:
    """Remove the rows of totals, including those whose node columns are filled."""
    count = len(cells.positions)
    labelled = _labelled_rows(roles, cells)
    outer = {0, count - 1} if count > 2 else set()
    dropped = []
    for row in sorted(labelled | outer):
        location = table.location(cells.positions[row])
        if _is_total(roles, cells, row, row in labelled, location):
            warn_input(f"{location} is a summary row, and was skipped")
            dropped.append(row)
    return cells.select(np.delete(np.arange(count), dropped)) if dropped else cells


def _labelled_rows(roles: Roles, cells: Cells) -> set[int]:
    """Return the rows that contain a label such as "Total"."""
    labelled = set()
    for column, label_column in cells.texts.items():
        if column != roles.scenario_column:
            labelled.update(
                np.flatnonzero(
                    np.isin(label_column.codes, _total_label_codes(label_column.values))
                ).tolist()
            )
    return labelled


def _is_total(roles: Roles, cells: Cells, row: int, is_labelled: bool, location: str) -> bool:
    """Return whether a row is the total of the others. Raise an error if that is ambiguous."""
    count = len(cells.positions)
    sums_costs = count > 2 and all(_is_sum(values, row) for values in cells.costs.values())
    if not sums_costs and not is_labelled:
        return False
    ends = [cells.texts[column].tolist() for column in roles.nodes]
    if (sums_costs and is_labelled) or all(_is_sum_of_labels(side, row) for side in ends):
        return True
    min_rows = 3 if is_labelled else 4
    if count >= min_rows and _has_unique_nodes(ends, row):
        raise PositionedError(
            f"{location}: this looks like a row of totals, and its nodes occur nowhere else; if it "
            "is one, delete it, and otherwise move it between other rows and rename any node that "
            "is named like a total"
        )
    return False


def _has_unique_nodes(ends: list[list], row: int) -> bool:
    row_nodes = {side[row] for side in ends}
    return all(row_nodes.isdisjoint(side[:row] + side[row + 1 :]) for side in ends)


def _total_label_codes(labels: list) -> list[int]:
    text = " ".join(map(str, labels)).lower()
    if not any(stem in text for stem in ("tot", "sum", "mean", "ave", "ges")):
        return []
    return [code for code, label in enumerate(labels) if name_matches(TOTAL, label)]


def _is_sum(values: np.ndarray, row: int) -> bool:
    rest = float(np.delete(values, row).sum())
    # A spreadsheet sums exact values but displays rounded ones.
    return rest > 0 and math.isclose(rest, values[row], rel_tol=2e-3)


def _is_sum_of_labels(labels: list, row: int) -> bool:
    """Return whether a label is the sum of the others, or their concatenation as in pandas."""
    if len(labels) < 4:
        return False
    try:
        values = np.array(labels, float)
    except (ValueError, TypeError):
        return labels[row] == "".join(map(str, labels[:row] + labels[row + 1 :]))
    return bool(0 < 2 * values[row] == values.sum())
