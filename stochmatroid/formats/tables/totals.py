"""A spreadsheet's row of sums is no edge."""

import math

import numpy as np

from stochmatroid.errors import InputError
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
    titled = set()
    for column, words in cells.texts.items():
        if column != roles.scenario_column:
            titled |= set(np.flatnonzero(np.isin(words.codes, _titles(words.values))).tolist())
    dropped = []
    for row in sorted(titled | ({0, count - 1} if count > 2 else set())):
        place = table.place(cells.positions[row])
        sums = count > 2 and all(_is_sum(values, row) for values in cells.costs.values())
        if not sums and row not in titled:
            continue
        ends = [cells.texts[column].tolist() for column in roles.nodes]
        its_nodes = {side[row] for side in ends}
        apart = all(its_nodes.isdisjoint(side[:row] + side[row + 1 :]) for side in ends)
        if all(_sums_nodes(side, row) for side in ends) or (sums and row in titled):
            note(f"{place} sums up other rows, and was skipped")
            dropped.append(row)
        elif apart and count > 2 and (row in titled or count > 3):
            raise InputError(
                f"{place}: this looks like a row of totals, and its nodes occur nowhere else; "
                "delete it or, if it is an edge, move it among the others under another name"
            )
    return cells.select(np.delete(np.arange(count), dropped)) if dropped else cells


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
