"""A linear programme that can be changed and solved again."""

from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Bools, Floats, Indices, Ints
from .choices import Variables
from .phases import Ending, solve
from .sparse import Matrix

Entries = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and weights, with no place twice

INFINITY = 1e100
MOST_PIVOTS = 10_000_000
_TOLERANCE = 1e-6  # within which two bounds that cross are taken to meet
BASIC, AT_UPPER = 1, 2  # states in a basis; 0 is at the lower bound
COST, LOWER, UPPER, VALUE, REDUCED, WAY, NORM, IS_BASIC, FIELDS = range(9)  # the first are those of `Variables`


class LinearProgram:
    """A linear programme for the simplex method. It minimises, starts from its last basis, and cannot be copied.

    Its numbers are floats, so derive a bound from the duals yourself. `entries` are three lists of one length: rows,
    columns and weights, with no place twice. A row or column whose bounds cross makes it infeasible.

    Args:
        steepest_edge: has no effect, for the dual method always uses that pricing rule.
    """

    def __init__(self, *, steepest_edge: bool = False) -> None:
        self.rows = self.columns = self.pivots = 0
        self._table = np.zeros((FIELDS, 0))  # the columns, and then a slack variable for each row
        self._entries = np.empty(0, dtype=np.int32), np.empty(0, dtype=np.int32), np.empty(0)
        self._matrix: Matrix | None = None

    def __reduce__(self) -> NoReturn:
        raise TypeError("a LinearProgram cannot be copied or pickled; build another, and give it this one's basis")

    def add_columns(self, costs: ArrayLike, upper: ArrayLike = np.inf, entries: Entries = ((), (), ())) -> None:
        """Columns from 0 to `upper`. In `entries` the new columns count from 0."""
        count = np.size(costs)
        columns, rows, weights = _nonzeros(entries[1], entries[0], entries[2], count, self.rows)
        new = _variables(0, upper, count)
        new[COST] = _finite(costs, count)
        self._table = np.hstack((self._table[:, : self.columns], new, self._table[:, self.columns :]))
        self._add(rows, columns + np.int32(self.columns), weights)
        self.columns += count

    def add_rows(self, lower: ArrayLike, upper: ArrayLike = np.inf, entries: Entries = ((), (), ())) -> None:
        """Rows from `lower` to `upper`. In `entries` the new rows count from 0."""
        count = np.size(lower)
        (rows, columns, weights), new = _nonzeros(*entries, count, self.columns), _variables(lower, upper, count)
        new[IS_BASIC] = 1
        self._table = np.hstack((self._table, new))
        self._add(rows + np.int32(self.rows), columns, weights)
        self.rows += count

    def delete_rows(self, marked: Bools) -> Ints:
        """Return each row's new number, or -1. Those that stay keep their order."""
        places = self._delete(0, marked, self.columns, self.rows)
        self.rows = int((places >= 0).sum())
        return places

    def delete_columns(self, marked: Bools) -> Ints:
        """Return each column's new number, or -1. Those that stay keep their order."""
        places = self._delete(1, marked, 0, self.columns)
        self.columns = int((places >= 0).sum())
        return places

    def set_upper(self, columns: ArrayLike, upper: ArrayLike) -> None:
        """Change the upper bounds of these columns."""
        numbers = _numbers(columns, self.columns)
        self._table[UPPER, numbers] = _variables(0, upper, len(numbers))[UPPER]

    def solve(self, *, dual: bool = True, limit: float = np.inf, pivots: float = MOST_PIVOTS) -> Ending:
        """Stop early after so many `pivots`, or once the dual simplex method has passed `limit`.

        It returns "optimal", "infeasible", "limit", "pivots" or "failed".
        """
        table, limit = self._table, float(_reals(limit, 1)[0])
        if (table[LOWER] > table[UPPER]).any():
            return "infeasible"
        if self._matrix is None:
            is_free = (table[LOWER] == -np.inf) & (table[UPPER] == np.inf)
            self._matrix = Matrix.of(*self._entries, self.columns, is_free[self.columns :])
        ending, done = solve(
            self._matrix, Variables(*table[:IS_BASIC]), table[IS_BASIC], bool(dual), limit, float(pivots)
        )
        self.pivots += done
        return ending

    @property
    def value(self) -> float:
        """The objective's value after the last solve."""
        return float((self._table[COST] * self._table[VALUE]).sum())

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals; zeros where the last solve left none."""
        values, duals = self._table[VALUE, : self.columns], self._table[REDUCED, self.columns :]
        return np.where(np.isfinite(values), values, 0.0), np.where(np.abs(duals) < INFINITY, duals, 0.0)

    @property
    def basis(self) -> tuple[Indices, Indices]:
        """The state of each column and of each row, where 1 is basic."""
        states = np.where(self._table[IS_BASIC], BASIC, AT_UPPER * (self._table[WAY] < 0)).astype(np.int32)
        return states[: self.columns], states[self.columns :]

    @basis.setter
    def basis(self, basis: tuple[Indices, Indices]) -> None:
        if tuple(map(np.shape, basis)) != ((self.columns,), (self.rows,)):
            raise ValueError("the basis is of another program")
        states = np.concatenate(basis)
        self._table[IS_BASIC], self._table[WAY] = states == BASIC, np.where(states == AT_UPPER, -1, 1)

    def _add(self, rows: Indices, columns: Indices, weights: Floats) -> None:
        old = self._entries
        self._entries = np.append(old[0], rows), np.append(old[1], columns), np.append(old[2], weights)
        self._matrix = None

    def _delete(self, side: int, marked: Bools, first: int, count: int) -> Ints:
        gone = np.broadcast_to(marked, count).astype(bool)
        places = np.where(gone, -1, np.cumsum(~gone) - 1)
        lines = list(self._entries[:2])
        lines[side] = places.astype(np.int32)[lines[side]]
        kept = lines[side] >= 0
        self._entries, self._matrix = (lines[0][kept], lines[1][kept], self._entries[2][kept]), None
        self._table = np.ascontiguousarray(np.delete(self._table, first + np.flatnonzero(gone), axis=1))
        return places


def _reals(values: ArrayLike, count: int) -> Floats:
    reals = np.empty(count)
    reals[:] = values
    if np.isnan(reals).any():
        raise ValueError("a cost, weight, bound or limit is NaN")
    return np.maximum(np.minimum(reals, INFINITY), -INFINITY)


def _finite(values: ArrayLike, count: int) -> Floats:
    if (np.abs(reals := _reals(values, count)) == INFINITY).any():
        raise ValueError("a cost or weight is infinite")
    return reals


def _variables(lower: ArrayLike, upper: ArrayLike, count: int) -> Floats:
    """Their bounds cross only where no number lies between those given."""
    low, high, table = _reals(lower, count), _reals(upper, count), np.zeros((FIELDS, count))
    is_empty = (low > high + _TOLERANCE) | (low == INFINITY) | (high == -INFINITY)
    table[LOWER] = np.where(is_empty, 0, np.where(low == -INFINITY, -np.inf, low))
    table[UPPER] = np.where(is_empty, -1, np.where(high == INFINITY, np.inf, np.maximum(low, high)))
    table[NORM] = 1
    return table


def _numbers(values: ArrayLike, count: int) -> Indices:
    """A kernel would not notice one out of range."""
    numbers = np.asarray(values, dtype=np.int64).ravel()
    if len(numbers) and not 0 <= numbers.min() <= numbers.max() < count:
        raise IndexError(f"a row or column is outside 0 to {count - 1}")
    return numbers.astype(np.int32)


def _nonzeros(
    lines: ArrayLike, places: ArrayLike, weights: ArrayLike, count: int, length: int
) -> tuple[Indices, Indices, Floats]:
    """Of `count` lines of some length."""
    numbers = _numbers(lines, count)
    within, reals = np.broadcast_to(_numbers(places, length), len(numbers)), _finite(weights, len(numbers))
    numbers, within, reals = numbers[reals != 0], within[reals != 0], reals[reals != 0]
    if not np.diff(np.sort(numbers.astype(np.int64) * length + within)).all():
        raise ValueError("two entries have the same row and column")
    return numbers, within, reals
