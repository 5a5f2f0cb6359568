"""The linear matroid, whose independent sets are the linearly independent columns of a matrix."""

from typing import Any

import numpy as np

from stochmatroid.arrays import as_array
from stochmatroid.errors import InputError
from stochmatroid.kernels.linear import LinearKernels
from stochmatroid.limits import check_size
from stochmatroid.matroids.fields import (
    exact_entries,
    field_of,
    residues,
    warn_about_rounded_floats,
)
from stochmatroid.matroids.matroid import FileFormat, Matroid


class LinearMatroid(Matroid):
    """A linear matroid: the elements are the columns of a matrix over a field.

    Ranks are never computed in floating point. Each parameter is also an attribute.

    Parameters
    ----------
    matrix
        Nested lists, an array or a scipy sparse matrix, with a column for each of the m elements.
    field
        A prime below 2^62, or "Q" for the rationals. The default is the field of a `galois`
        array, and "Q" for any other matrix.

    Raises
    ------
    InputError
        If the field is not prime or differs from that of a `galois` array, or if an entry is not
        a number.

    Examples
    --------
    >>> matrix = [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
    >>> LinearMatroid(matrix).rank, LinearMatroid(matrix, field=2).rank
    (3, 2)
    """

    kind = "linear"
    _form = FileFormat(kind, ("matrix", "field"))

    def __init__(self, matrix: Any, field: int | str | None = None) -> None:
        self.field = field_of(matrix, field)
        if hasattr(matrix, "toarray"):
            check_size("matrix entries", matrix.shape[0] * matrix.shape[-1])
            matrix = matrix.toarray()
        array = as_array(matrix, "matrix")
        if array.ndim != 2:
            raise InputError(f"matrix has shape {array.shape}; expected rows of equal length")
        if array.dtype.kind == "f" and isinstance(matrix, list | tuple):
            # numpy would round a large integer in a list that also contains floats.
            array = np.array(matrix, object)
        check_size("matrix entries", array.size)
        self.matrix = exact_entries(array)
        if self.field == "Q" and self.matrix.dtype == object:
            warn_about_rounded_floats(array)
        self.matrix.flags.writeable = False
        reduced, prime = residues(self.matrix, self.field)
        self.kernels = LinearKernels(reduced[reduced.any(axis=1)].T, prime)

    def _description(self) -> dict[str, Any]:
        matrix: Any = self.matrix
        if matrix.dtype == object:
            matrix = [[int(v) if v.denominator == 1 else str(v) for v in row] for row in matrix]
        elif len(matrix) == 0:
            matrix = [[0] * self.size]
        return {"kind": self.kind, "field": self.field, "matrix": matrix}

    def _identity(self) -> tuple[str, list[np.ndarray]]:
        return str(self.field), [self.matrix]

    def _without(self, element: int) -> list[Matroid]:
        return [LinearMatroid(np.delete(self.matrix, element, axis=1), self.field)]
