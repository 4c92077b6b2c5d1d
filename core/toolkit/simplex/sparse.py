"""Sparse matrices, stored line by line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.arrays import Bools, Floats, Indices
from ..matrix import sort_by_line

Unsigned = NDArray[np.uint32]  # as an index, it spares numba the test for a negative one


class Lines(NamedTuple):
    """The rows or the columns of a matrix. Line k has the entries from `first[k]` up to `first[k + 1]`."""

    first: Unsigned
    place: Unsigned
    weight: Floats

    @classmethod
    def blank(cls, lines: int, entries: int) -> "Lines":
        return cls(np.zeros(lines + 2, dtype=np.uint32), np.empty(entries, dtype=np.uint32), np.empty(entries))


class Matrix(NamedTuple):
    """Each row says that its slack variable, less its entries, is zero."""

    rows: Lines
    columns: Lines

    @classmethod
    def of(cls, rows: Indices, columns: Indices, weights: Floats, count: int, is_free: Bools) -> "Matrix":
        """A free row loses its entries, so that its slack variable stays in the basis."""
        if is_free.any():
            rows, columns, weights = rows[~is_free[rows]], columns[~is_free[rows]], weights[~is_free[rows]]
        own = np.arange(len(is_free), dtype=np.int32)
        rows, columns = np.append(rows, own), np.append(columns, own + np.int32(count))
        weights = np.append(-weights, np.ones(len(own)))
        matrix = cls(Lines.blank(len(own), len(rows)), Lines.blank(count + len(own), len(rows)))
        sort_by_line(rows, columns, weights, *matrix.rows)
        sort_by_line(columns, rows, weights, *matrix.columns)
        return matrix
