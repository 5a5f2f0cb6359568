"""A fast path that parses the regular chunks of a large file with pandas.

A chunk is regular if every line has every column, and every cost is valid and parses to the same
bits as with `float`. All other lines are left to the row-by-row reader, which therefore produces
every message.
"""

import io
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Indices
from stochmatroid.formats.tables.table import Cells, LabelColumn
from stochmatroid.instance import is_valid_cost

_LINES_PER_CHUNK = 13_000
# pandas releases the GIL while it parses. Each thread holds one chunk in memory.
_THREADS = 2
# Rows of probabilities or totals occur at either end of a file, so the last lines are excluded.
_LAST_LINES = 5


@dataclass(frozen=True)
class Layout:
    """The delimiter, decimal mark, number of columns and cost columns of a file."""

    delimiter: str
    mark: str
    width: int
    costs: list[int]

    @property
    def text_columns(self) -> list[int]:
        return [column for column in range(self.width) if column not in self.costs]


class _Chunk(NamedTuple):
    positions: Indices
    # Both arrays have one row per column of the table.
    costs: np.ndarray
    texts: np.ndarray


def read_in_bulk(
    text: str, first_line: int, layout: Layout
) -> tuple[Cells | None, list[tuple[int, str]]]:
    """Parse the regular lines from `first_line` on, and return the others with line numbers."""
    content = text.encode(errors="surrogatepass")
    # Line n is located between breaks n - 1 and n.
    newlines = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n"))
    breaks = np.concatenate([[-1], newlines, [len(content)]])

    def lines(first: int, last: int) -> bytes:
        return content[breaks[first - 1] + 1 : breaks[last]]

    numbers = np.flatnonzero(np.diff(breaks) > 1) + 1
    numbers = numbers[numbers >= first_line]
    middle, regular, others = numbers[:-_LAST_LINES], [], numbers[-_LAST_LINES:].tolist()
    starts = range(0, len(middle), _LINES_PER_CHUNK)
    chunks = [middle[start : start + _LINES_PER_CHUNK] for start in starts]

    def read(chunk: Indices) -> _Chunk | None:
        return _parse_chunk(lines(chunk[0], chunk[-1]), chunk, layout)

    with ThreadPoolExecutor(_THREADS) as pool:
        for chunk, cells in zip(chunks, pool.map(read, chunks), strict=True):
            if cells is None:
                others += chunk.tolist()
            else:
                regular.append(cells)
    rest = [
        (number, lines(number, number).decode(errors="surrogatepass")) for number in sorted(others)
    ]
    return (_concatenate(regular, layout) if regular else None), rest


def _parse_chunk(content: bytes, positions: Indices, layout: Layout) -> _Chunk | None:
    import pandas as pd  # Slow to import.

    commented = b"#" in content and re.search(rb'(?m)^[ \t"]*#', content)
    # pandas would read a point as a decimal mark even where it separates thousands.
    if commented or (layout.mark == "," and re.search(rb"\.\d|\d\.", content)):
        return None
    # From version 3.1, pandas parses every number exactly by default.
    release = tuple(map(int, pd.__version__.split(".")[:2]))
    exact = {"float_precision": "round_trip"} if release < (3, 1) else {}
    try:
        frame = pd.read_csv(
            io.BytesIO(content),
            sep=layout.delimiter,
            decimal=layout.mark,
            header=None,
            dtype=dict.fromkeys(layout.text_columns, object),
            na_filter=False,
            skipinitialspace=b" " in content,  # This option is slower.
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
    costs = frame.iloc[:, layout.costs].to_numpy().T
    if costs.dtype.kind not in "iuf" or not is_valid_cost(costs).all():
        return None
    return _Chunk(positions, costs, frame.iloc[:, layout.text_columns].to_numpy(object).T)


def _concatenate(chunks: list[_Chunk], layout: Layout) -> Cells:
    import pandas as pd

    positions, costs, texts = (np.hstack(parts) for parts in zip(*chunks, strict=True))
    # All columns share one list of labels, since both node columns contain the same labels.
    codes, distinct = pd.factorize(texts.ravel())
    labels = list(map(str.strip, distinct.tolist()))
    columns = (LabelColumn(column_codes, labels) for column_codes in codes.reshape(texts.shape))
    return Cells(
        positions,
        dict(zip(layout.costs, costs.astype(float, copy=False), strict=True)),
        dict(zip(layout.text_columns, columns, strict=True)),
    )
