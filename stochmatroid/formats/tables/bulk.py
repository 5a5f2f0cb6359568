"""Reads the plain stretches of a large file with pandas, and hands back all other lines.

A stretch is plain if every line has every column, and each cost is a valid one that `float` would
read to the same bits. Everything else, and so every message, is left to the reader of single rows.
"""

import io
import re
from dataclasses import dataclass

import numpy as np

from stochmatroid.arrays import Indices
from stochmatroid.formats.tables.table import Cells, Words
from stochmatroid.instance import are_costs

_LINES_IN_A_STRETCH = 25_000
# Rows of probabilities and totals stand at either end.
_LAST_LINES = 5


@dataclass(frozen=True)
class Layout:
    delimiter: str
    mark: str
    width: int
    costs: list[int]


def read_in_bulk(
    lines: list[str], first_line: int, layout: Layout
) -> tuple[Cells | None, list[tuple[int, str]]]:
    """The plain lines from `first_line` on, and the others with their numbers."""
    numbers = np.flatnonzero(np.fromiter(map(bool, lines), bool, len(lines))) + 1
    numbers = numbers[numbers >= first_line]
    middle, plain, others = numbers[:-_LAST_LINES], [], numbers[-_LAST_LINES:].tolist()
    for start in range(0, len(middle), _LINES_IN_A_STRETCH):
        stretch = middle[start : start + _LINES_IN_A_STRETCH]
        text = "\n".join(filter(None, lines[stretch[0] - 1 : stretch[-1]]))
        if (cells := _plain_cells(text, stretch, layout)) is None:
            others += stretch.tolist()
        else:
            plain.append(cells)
    rest = [(number, lines[number - 1]) for number in sorted(others)]
    return (_with_distinct_words(Cells.merged(plain)) if plain else None), rest


def _plain_cells(text: str, positions: Indices, layout: Layout) -> Cells | None:
    import pandas as pd  # Slow to import.

    commented = "#" in text and re.search(r'(?m)^[\s"]*#', text)
    # pandas would take a point for a decimal mark even where it groups thousands.
    if commented or (layout.mark == "," and re.search(r"\.\d|\d\.", text)):
        return None
    worded = [column for column in range(layout.width) if column not in layout.costs]
    # From 3.1 on, pandas reads every number exactly without being asked.
    release = tuple(map(int, pd.__version__.split(".")[:2]))
    exact = {"float_precision": "round_trip"} if release < (3, 1) else {}
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=layout.delimiter,
            decimal=layout.mark,
            header=None,
            dtype=dict.fromkeys(worded, object),
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            engine="c",
            **exact,
        )
    except (ValueError, OverflowError):
        return None
    for column in range(frame.shape[1], layout.width):
        frame[column] = ""
    beyond = range(layout.width, frame.shape[1])
    if len(frame) != len(positions) or any((frame[column] != "").any() for column in beyond):
        return None
    if any(frame[column].dtype.kind not in "iuf" for column in layout.costs):
        return None
    costs = {column: frame[column].to_numpy(float) for column in layout.costs}
    if not all(are_costs(values).all() for values in costs.values()):
        return None
    texts = {column: Words.of(frame[column].to_numpy().tolist()) for column in worded}
    return Cells(positions, costs, texts)


def _with_distinct_words(cells: Cells) -> Cells:
    import pandas as pd

    for column, words in cells.texts.items():
        codes, distinct = pd.factorize(np.array(words.values, object))
        cells.texts[column] = Words(codes[words.codes], list(map(str.strip, distinct.tolist())))
    return cells
