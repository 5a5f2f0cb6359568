"""Exact vector arithmetic over GF(p). A GF(2) vector packs 64 entries into a word."""

from typing import NamedTuple

import numpy as np

from stochmatroid.arrays import Indices
from stochmatroid.compiling.instructions import montgomery, trailing_zeros
from stochmatroid.kernels.compiled import helper

PRIME_LIMIT = 2**62
_LOW_HALF = 0xFFFFFFFF


class Field(NamedTuple):
    """A prime field, with precomputed constants for multiplication."""

    prime: int
    # Constants of Montgomery multiplication with R = 2^64: -1/prime mod R, and R^2 mod prime.
    negative_inverse: int
    radix_squared: int

    @classmethod
    def of(cls, prime: int) -> "Field":
        inverse = -pow(prime, -1, 2**64) if prime > 2 else 0
        return cls(prime, (inverse + 2**63) % 2**64 - 2**63, 2**128 % prime)


def pack(entries: np.ndarray, field: Field) -> Indices:
    """Convert row vectors to the representation that the kernels use."""
    if field.prime != 2:
        return np.array(entries, np.int64, order="C")
    padded = np.zeros((len(entries), 64 * word_count(entries.shape[1], field)), np.uint8)
    padded[:, : entries.shape[1]] = entries
    return np.packbits(padded, axis=1, bitorder="little").view("<i8").astype(np.int64)


def unpack(vectors: Indices, length: int, field: Field) -> np.ndarray:
    """Convert packed vectors back to rows of `length` entries."""
    if field.prime != 2:
        return vectors
    return np.unpackbits(vectors.astype("<i8").view(np.uint8), 1, length, bitorder="little")


@helper
def word_count(length: int, field: Field) -> int:
    """Return the number of 64-bit words in a vector of this length."""
    return (length + 63) >> 6 if field.prime == 2 else length


@helper
def bit_at(position: int) -> int:
    """Return a signed 64-bit word with one bit set, both compiled and in the interpreter."""
    return np.int64(1) << position  # type: ignore[return-value]


@helper
def entry(vector: Indices, position: int, field: Field) -> int:
    if field.prime == 2:
        return (vector[position >> 6] >> (position & 63)) & 1
    return vector[position]


@helper
def set_one(vector: Indices, position: int, field: Field) -> None:
    if field.prime == 2:
        vector[position >> 6] |= bit_at(position & 63)
    else:
        vector[position] = 1


@helper
def assign(target: Indices, source: Indices) -> None:
    for word in range(len(target)):
        target[word] = source[word]


@helper
def next_nonzero(vector: Indices, position: int, length: int, field: Field) -> int:
    """Return the first position from `position` on with a non-zero entry, or else `length`."""
    if field.prime == 2:
        while position < length:
            rest = vector[position >> 6] >> (position & 63)
            if rest:
                return min(position + trailing_zeros(rest), length)
            position = (position | 63) + 1
        return length
    while position < length and vector[position] == 0:
        position += 1
    return position


@helper
def subtract(target: Indices, factor: int, source: Indices, start: int, field: Field) -> None:
    """Subtract `factor` times `source` from `target`.

    The source must be zero before `start`, and the factor must be non-zero.
    """
    prime = field.prime
    first = start >> 6 if prime == 2 else start
    target, source = target[first:], source[first:]
    if prime == 2:
        for word in range(len(target)):
            target[word] ^= source[word]
    elif prime < 2**31:
        # Shoup's multiplication; the masks let the compiler use 32-bit vector products.
        factor = (prime - factor) & _LOW_HALF
        scaled = ((factor << 32) // prime) & _LOW_HALF
        prime &= _LOW_HALF
        for word in range(len(target)):
            value = source[word] & _LOW_HALF
            quotient = ((scaled * value) >> 32) & _LOW_HALF
            total = target[word] + factor * value - quotient * prime
            total -= prime if total >= prime else 0
            target[word] = total - (prime if total >= prime else 0)
    else:
        factor = _reduced_product(factor, field.radix_squared, field)
        for word in range(len(target)):
            # These products are too wide for vector instructions, so it is faster to skip zeros.
            if source[word]:
                total = target[word] - _reduced_product(factor, source[word], field)
                target[word] = total + (prime if total < 0 else 0)


@helper
def divide(vector: Indices, divisor: int, field: Field) -> None:
    """Divide a vector in place by a non-zero field element."""
    if divisor == 1:
        return
    inverse, other, remainder, modulus = 1, 0, divisor, field.prime
    while modulus:
        quotient = remainder // modulus
        remainder, modulus = modulus, remainder - quotient * modulus
        inverse, other = other, inverse - quotient * other
    factor = _reduced_product(inverse % field.prime, field.radix_squared, field)
    for word in range(len(vector)):
        if vector[word]:
            vector[word] = _reduced_product(factor, vector[word], field)


@helper
def _reduced_product(left: int, right: int, field: Field) -> int:
    """Return left * right / 2^64 modulo the prime."""
    value = montgomery(left, right, field.prime, field.negative_inverse)
    return value - (field.prime if value >= field.prime else 0)
