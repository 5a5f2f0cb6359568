"""Gains in a linear matroid, from one lazily pivoted tableau per scenario.

Columns are expressed in the scenario's minimum base, in decreasing order of weight, so a scenario's
gain is the weight at a column's first non-zero. A purchase only records its pivot. Pending pivots
are applied to a column when it is next used.
"""

from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Floats, Indices
from stochmatroid.kernels.compiled import helper
from stochmatroid.kernels.vectors import (
    Field,
    assign,
    divide,
    entry,
    next_nonzero,
    subtract,
    word_count,
)


class Tableaus(NamedTuple):
    """The `Completions` of a linear matroid."""

    field: Field
    original: Indices  # [scenario, element, word], shared between restarts
    weights: Floats  # [scenario, position]
    depth: Indices  # [scenario]: positions from here on have weight 0 and are ignored
    pivots: Indices  # [scenario, position]: the slot of the bought element pivoted there, or -1
    slots: Indices  # [element]: its index in `columns`, or -1; the last entry counts used slots
    columns: Indices  # [slot, scenario, word]: working copies, in order of first use
    fronts: Indices  # [slot, scenario]: the copy is zero before this position

    @classmethod
    def start(cls, field: Field, original: Indices, weights: Floats) -> "Tableaus":
        scenarios, size, _ = original.shape
        depth = (weights > 0).sum(axis=1)
        slots = np.append(np.full(size, -1), 0)
        columns = np.empty((size, scenarios, word_count(int(depth.max()), field)), np.int64)
        pivots, fronts = np.full(weights.shape, -1), np.zeros((size, scenarios), np.int64)
        return cls(
            field=field,
            original=original,
            weights=weights,
            depth=depth,
            pivots=pivots,
            slots=slots,
            columns=columns,
            fronts=fronts,
        )

    def gain(self, element: int) -> float:
        total = 0.0
        slot = _slot(self, element)
        for scenario in range(len(self.depth)):
            position = _apply_pivots(self, slot, scenario)
            if position < self.depth[scenario]:
                total += self.weights[scenario, position]
        return total

    def save(self, element: int, savings: Floats) -> None:
        slot = _slot(self, element)
        for scenario in range(len(savings)):
            position = _apply_pivots(self, slot, scenario)
            spanned = position >= self.depth[scenario]
            savings[scenario] = 0.0 if spanned else self.weights[scenario, position]

    def buy(self, element: int) -> None:
        slot = _slot(self, element)
        for scenario in range(len(self.depth)):
            position = _apply_pivots(self, slot, scenario)
            if position < self.depth[scenario]:
                column = self.columns[slot, scenario]
                divide(column, entry(column, position, self.field), self.field)
                self.pivots[scenario, position] = slot
                self.weights[scenario, position] = 0.0
                self.fronts[slot, scenario] = self.depth[scenario]

    def expect(self, element: int) -> None:
        pass

    def restart(self, weights: Floats) -> "Tableaus":
        return Tableaus.start(self.field, self.original, weights)


@helper
def _slot(tableaus: Tableaus, element: int) -> int:
    """Return an element's slot, copying its columns there on first use."""
    slots = tableaus.slots
    if slots[element] < 0:
        slots[element] = slots[-1]
        slots[-1] += 1
        for scenario in range(len(tableaus.depth)):
            assign(tableaus.columns[slots[element], scenario], tableaus.original[scenario, element])
    return slots[element]


@helper
def _apply_pivots(tableaus: Tableaus, slot: int, scenario: int) -> int:
    """Apply pending pivots to a column, and return its first non-zero position with no pivot."""
    field, depth = tableaus.field, tableaus.depth[scenario]
    column = tableaus.columns[slot, scenario, : word_count(depth, field)]
    position = next_nonzero(column, tableaus.fronts[slot, scenario], depth, field)
    while position < depth and tableaus.pivots[scenario, position] >= 0:
        pivot = tableaus.columns[tableaus.pivots[scenario, position], scenario]
        subtract(column, entry(column, position, field), pivot, position, field)
        position = next_nonzero(column, position + 1, depth, field)
    tableaus.fronts[slot, scenario] = position
    return position
