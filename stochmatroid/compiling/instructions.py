"""Python implementations of processor instructions that numba does not expose.

The interpreter runs these functions. `lowering.py` generates the machine code for each.
"""

from typing import Any

import numpy as np

LANES = 32


def prefetch(table: Any, row: int, column: int) -> None:
    """Start loading `table[row, column]` into the processor's cache. No result is affected."""


def count_smaller(keys: np.ndarray, count: int, first: int, ranks: np.ndarray) -> None:
    """Rank the `LANES` 16-bit keys from index `first` on.

    A key's rank is the number of smaller keys among the first `count`. It is written to `ranks`.
    """
    lanes = slice(first, first + LANES)
    ranks[lanes] = (keys[:count, None] < keys[lanes]).sum(axis=0)


def montgomery(left: int, right: int, prime: int, negative_inverse: int) -> int:
    """Return left * right / 2^64 modulo the prime, as a value below twice the prime."""
    product = int(left) * int(right)
    return (product + product * int(negative_inverse) % 2**64 * int(prime)) >> 64


def trailing_zeros(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1
