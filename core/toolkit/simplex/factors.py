"""The LU factors of a basis, by Markowitz's rule, and solving with them."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Indices, Ints
from ...system.compiled import compiled, inlined, whole
from .sparse import Lines, Unsigned

THRESHOLD = 0.1  # of the largest entry in its column, for a pivot
SMALLEST_PIVOT, ZERO = 1e-9, 1e-13
SEARCHED = 3  # lines, for one pivot
START, LENGTH, ROOM, COUNT, NEXT, PREVIOUS, FIELDS = range(7)


class Sweep(NamedTuple):
    """Steps on a vector: each scales the entry `source`, and takes a multiple of its line from the others."""

    source: Unsigned
    scale: Floats
    lines: Lines


class Factors(NamedTuple):
    """`basic[i]` is the variable whose pivot is in row i. `forward` solves with the basis, `backward` transposed."""

    basic: Ints
    forward: Sweep
    backward: Sweep


def factorise(columns: Lines, chosen: Ints, rows: int, first_slack: int) -> Factors:
    """As many of the chosen columns as are independent form the basis, and slack variables fill it up."""
    room = 8 * int((columns.first[chosen + 1] - columns.first[chosen]).sum()) + 8 * (rows + len(chosen) + 2)
    while True:
        lines = np.zeros((rows + len(chosen) + max(rows, len(chosen)) + 1, FIELDS), dtype=np.int32)
        pivots, entries = np.full((2, rows), -1, dtype=np.int32), np.empty((3, room), dtype=np.int32)
        sizes, weights, work = np.ones(rows), np.empty((2, room)), np.zeros(rows)
        count = _eliminate(columns, chosen, lines, entries, weights, pivots, sizes, work, np.zeros(rows, np.int32))
        if count >= 0:
            break
        room *= 4
    sweeps = [Sweep(np.empty(2 * rows, np.uint32), np.empty(2 * rows), Lines.blank(2 * rows, count)) for _ in range(2)]
    basic = first_slack + np.arange(rows)
    step_of = np.full(rows + len(chosen), -1, dtype=np.int32)
    one, two = _arrange(chosen, entries, weights, count, pivots, sizes, step_of, basic, *sweeps)
    return Factors(
        basic, sweeps[0]._replace(source=sweeps[0].source[:one]), sweeps[1]._replace(source=sweeps[1].source[:two])
    )


@inlined
def apply(sweep: Sweep, vector: Floats) -> None:
    source, scale, (first, place, weight) = sweep
    for step in range(len(source)):
        if abs(vector[source[step]]) > ZERO:
            vector[source[step]] = value = vector[source[step]] * scale[step]
            for entry in range(first[step], first[step + 1]):
                vector[place[entry]] -= value * weight[entry]


@inlined
def _recount(lines: Indices, line: int, count: int, heads: int) -> None:
    """Move a line to the list of those with so many entries. The lists' heads follow the lines."""
    before, after = lines[line, PREVIOUS], lines[line, NEXT]
    lines[before, NEXT], lines[after, PREVIOUS] = after, before
    head = heads + count
    after = lines[head, NEXT]
    lines[line, COUNT], lines[line, PREVIOUS], lines[line, NEXT] = count, head, after
    lines[head, NEXT] = lines[after, PREVIOUS] = line


@inlined
def _append(lines: Indices, line: int, place: int, value: float, places: Indices, values: Floats, used: int) -> int:
    """A full line moves to the end of what is `used`. Return the new end."""
    start, length = lines[line, START], lines[line, LENGTH]
    if length == lines[line, ROOM]:
        if used + 2 * length + 4 > len(places):
            return len(places) + 1
        for offset in range(length):
            places[used + offset], values[used + offset] = places[start + offset], values[start + offset]
        lines[line, START], lines[line, ROOM], start, used = used, 2 * length + 4, used, used + 2 * length + 4
    places[start + length], values[start + length], lines[line, LENGTH] = place, value, length + 1
    return used


@inlined
def _choose(lines: Indices, places: Indices, values: Floats, rows: int, heads: int) -> tuple[int, int]:
    """The stable entry with the fewest others in its row times those in its column, among the shortest lines."""
    least, best_row, best_column, searched = 1 << 60, -1, -1, 0
    for count in range(1, len(lines) - heads):
        line = lines[heads + count, NEXT]
        while line < heads:
            start = lines[line, START]
            for entry in range(start, start + (lines[line, LENGTH] if line < rows else 1)):
                column = places[entry] if line < rows else line
                if lines[column, LENGTH] == 0 or (count - 1) * (lines[column, COUNT] - 1) >= least:
                    continue
                low, largest = lines[column, START], SMALLEST_PIVOT
                for other in range(low, low + lines[column, LENGTH]):
                    largest = max(largest, abs(values[other]))
                for other in range(low, low + lines[column, LENGTH]):
                    row = places[other]
                    fill = (lines[row, COUNT] - 1) * (lines[column, COUNT] - 1)
                    if fill < least and abs(values[other]) >= THRESHOLD * largest:
                        least, best_row, best_column = fill, row, column
            searched += 1
            if best_row >= 0 and (searched >= SEARCHED or least <= (count - 1) ** 2):
                return best_row, best_column
            line = lines[line, NEXT]
    return best_row, best_column


@compiled
def _eliminate(
    columns: Lines,
    chosen: Ints,
    lines: Indices,
    entries: Indices,
    weights: Floats,
    pivots: Indices,
    sizes: Floats,
    multiple: Floats,
    seen: Indices,
) -> int:
    """Return how many entries the factors have, or -1 if they need more room.

    The rows are the first `lines`, and the chosen columns follow. Only columns hold values, and a row may name columns
    that no longer have an entry in it. An entry of the factors is a step and a line: a row for L, a column for U.
    """
    rows, places, values = len(sizes), entries[0], weights[0]
    steps, others, factors = entries[1], entries[2], weights[1]
    heads, used, count = rows + len(chosen), 0, 0
    for own in chosen:
        for entry in range(columns.first[own], columns.first[own + 1]):
            lines[columns.place[entry], ROOM] += 1
    for line in range(len(lines)):
        lines[line, NEXT] = lines[line, PREVIOUS] = line
        if rows <= line < heads:
            lines[line, ROOM] = columns.first[chosen[line - rows] + 1] - columns.first[chosen[line - rows]]
        if line < heads:
            lines[line, START], lines[line, ROOM] = used, lines[line, ROOM] + 3
            used += lines[line, ROOM]
    for line in range(rows, heads):
        for entry in range(columns.first[chosen[line - rows]], columns.first[chosen[line - rows] + 1]):
            row = whole(columns.place[entry])
            _append(lines, line, row, columns.weight[entry], places, values, used)
            _append(lines, row, line, 0.0, places, values, used)
    for line in range(heads):
        _recount(lines, line, lines[line, LENGTH], heads)

    for step in range(rows):
        row, column = _choose(lines, places, values, rows, heads)
        if row < 0:
            break
        if count + lines[row, LENGTH] + lines[column, LENGTH] > len(steps):
            return -1
        pivots[0, step], pivots[1, step], low = row, column, count
        for entry in range(lines[column, START], lines[column, START] + lines[column, LENGTH]):
            if places[entry] == row:
                sizes[step] = values[entry]
            else:
                steps[count], others[count], factors[count] = step, places[entry], values[entry]
                count += 1
        high, lines[column, LENGTH] = count, 0
        for entry in range(low, high):
            multiple[others[entry]] = factors[entry] = factors[entry] / sizes[step]
            lines[others[entry], COUNT] -= 1
        for offset in range(lines[row, LENGTH]):
            other = places[lines[row, START] + offset]
            start, at = lines[other, START], lines[other, START]
            end = start + lines[other, LENGTH]
            while at < end and places[at] != row:
                at += 1
            if at == end:
                continue
            value, end = values[at], end - 1
            places[at], values[at] = places[end], values[end]
            steps[count], others[count], factors[count] = step, other, value
            count, at = count + 1, start
            while at < end and low < high:
                seen[places[at]] = count
                values[at] -= value * multiple[places[at]]
                if abs(values[at]) > ZERO:
                    at += 1
                else:
                    lines[places[at], COUNT] -= 1
                    end -= 1
                    places[at], values[at] = places[end], values[end]
            lines[other, LENGTH] = end - start
            for entry in range(low, high):
                if seen[others[entry]] != count and abs(value * factors[entry]) > ZERO:
                    used = _append(lines, other, others[entry], -value * factors[entry], places, values, used)
                    used = _append(lines, others[entry], other, 0.0, places, values, used)
                    lines[others[entry], COUNT] += 1
            if used > len(places):
                return -1
            _recount(lines, other, lines[other, LENGTH], heads)
        for entry in range(low, high):
            multiple[others[entry]] = 0.0
            _recount(lines, others[entry], lines[others[entry], COUNT], heads)
        _recount(lines, row, 0, heads)
        _recount(lines, column, 0, heads)
    return count


@compiled
def _arrange(
    chosen: Ints,
    entries: Indices,
    weights: Floats,
    count: int,
    pivots: Indices,
    sizes: Floats,
    step_of: Indices,
    basic: Ints,
    forward: Sweep,
    backward: Sweep,
) -> tuple[int, int]:
    """Write the factors column by column and row by row, less the steps that do nothing. Count those that are left."""
    rows, steps, others, factors = len(sizes), entries[1], entries[2], weights[1]
    done = 0
    while done < rows and pivots[0, done] >= 0:
        step_of[pivots[0, done]] = step_of[pivots[1, done]] = done
        basic[pivots[0, done]] = chosen[pivots[1, done] - rows]
        done += 1
    for row in range(rows):
        if step_of[row] < 0:
            step_of[row], pivots[0, done], done = done, row, done + 1
    left = 0
    for way in range(2):
        source, scale, (first, place, weight) = backward if way else forward
        for is_placing in range(2):
            for entry in range(count):
                early, late = steps[entry], step_of[others[entry]]
                if late >= 0:
                    line, to = (early, late) if (others[entry] < rows) != way else (2 * rows - 1 - late, early)
                    if is_placing:
                        place[first[line + 1]], weight[first[line + 1]] = pivots[0, to], factors[entry]
                    first[line + 2 - is_placing] += 1
            for line in range(2, 0 if is_placing else len(first)):
                first[line] += first[line - 1]
        before, left = left, 0
        for line in range(2 * rows):
            step = min(line, 2 * rows - 1 - line)
            size = sizes[step] if (line < rows) == way else 1.0
            if first[line + 1] > first[line] or size != 1:
                source[left], scale[left], first[left + 1] = pivots[0, step], 1 / size, first[line + 1]
                left += 1
    return before, left
