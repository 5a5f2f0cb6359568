"""Partition and uniform matroids."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stochmatroid.arrays import as_count, as_indices
from stochmatroid.errors import InputError
from stochmatroid.kernels.partition import PartitionKernels
from stochmatroid.limits import check_size
from stochmatroid.matroids.matroid import FileFormat, Matroid


class PartitionMatroid(Matroid):
    """A partition matroid: a set is independent if it respects the capacity of every block.

    Each parameter is also an attribute.

    Parameters
    ----------
    blocks
        The block of each element, numbered from 0, as an array of shape (m,).
    capacities
        For each block, the maximum number of its elements in an independent set.

    Raises
    ------
    InputError
        If an argument is invalid.
    """

    kind = "partition"
    _form = FileFormat(kind, ("blocks", "capacities"))

    def __init__(self, blocks: ArrayLike, capacities: ArrayLike) -> None:
        self.blocks = as_indices(blocks, "blocks")
        self.capacities = as_indices(capacities, "capacities")
        if self.blocks.ndim != 1 or self.capacities.ndim != 1:
            raise InputError("blocks and capacities must be flat lists")
        if self.blocks.max(initial=-1) >= len(self.capacities):
            raise InputError(
                f"block {self.blocks.max()} has no capacity; there are {len(self.capacities)} "
                "capacities, and blocks are numbered from 0"
            )
        self.blocks.flags.writeable = self.capacities.flags.writeable = False
        self.kernels = PartitionKernels(self.blocks, self.capacities, np.arange(len(self.blocks)))

    def _description(self) -> dict[str, Any]:
        return {"kind": self.kind, "blocks": self.blocks, "capacities": self.capacities}

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        return "", [self.blocks, self.capacities]

    def _without(self, element: int) -> list[Matroid]:
        return [PartitionMatroid(np.delete(self.blocks, element), self.capacities)]


class UniformMatroid(PartitionMatroid):
    """A uniform matroid: a set is independent if it has at most `rank` elements.

    Parameters
    ----------
    size
        The number of elements, m.
    rank
        The number of elements in a base.

    Raises
    ------
    InputError
        If an argument is invalid.
    """

    # A uniform matroid can be read in this format, but is written as a partition matroid.
    _form = FileFormat("uniform", ("size", "rank"))

    def __init__(self, size: int, rank: int) -> None:
        size, rank = as_count(size, "size"), as_count(rank, "rank")
        check_size("elements", size)
        if rank > size:
            raise InputError(f"rank {rank} exceeds the number of elements, which is {size}")
        super().__init__(np.zeros(size, np.int64), [rank])
