"""Which variable leaves the basis and which enters: the pricing rules and the ratio tests."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...system.compiled import inlined, whole
from .sparse import Unsigned

FEASIBLE, OPTIMAL = 1e-7, 1e-8  # what the ratio tests let the values and the reduced costs miss by
SMALLEST = 1e-7  # pivot


class Variables(NamedTuple):
    """`way` is 1 or -1 for a variable that may rise or fall from its bound, and 0 if it is basic or fixed."""

    cost: Floats
    lower: Floats
    upper: Floats
    value: Floats
    reduced: Floats
    way: Floats
    norm: Floats  # the squared length of its row of the basis's inverse, when it was last basic


@inlined
def largest(scores: Floats) -> int:
    """Its place, or -1 if none is positive."""
    best, most = -1, 0.0
    for place in range(len(scores)):
        if scores[place] > most:
            best, most = place, scores[place]
    return best


@inlined
def dual_pricing(x: Floats, low: Floats, high: Floats, norm: Floats, scores: Floats) -> int:
    """The row of the steepest edge (Forrest and Goldfarb, 1992)."""
    for row in range(len(x)):
        miss = max(low[row] - x[row], x[row] - high[row])
        scores[row] = miss * miss / norm[row] if miss > FEASIBLE else 0.0
    return largest(scores)


@inlined
def primal_pricing(reduced: Floats, way: Floats, weight: Floats, scores: Floats) -> int:
    """The column that is steepest by its Devex weight (Harris, 1973)."""
    for column in range(len(way)):
        gain = reduced[column] * way[column]
        scores[column] = gain * gain / weight[column] if gain < -10 * OPTIMAL else 0.0
    return largest(scores)


@inlined
def dual_ratio_test(
    variables: Variables, alpha: Floats, slope: float, listed: Unsigned, ratios: Floats
) -> tuple[int, int, int]:
    """The variable that enters, or -1, and the part of `listed` that moves to its other bound (Koberstein, 2005).

    The breakpoints are passed in groups that the tolerance allows, and the largest pivot of the last group is taken.
    """
    _, lower, upper, _, reduced, way, _ = variables
    count, bound = 0, np.inf
    for column in range(len(alpha)):
        listed[count] = column
        count += alpha[column] * way[column] > SMALLEST
    for at in range(count):
        ratios[at] = reduced[listed[at]] / alpha[listed[at]]
        if ratios[at] < bound:
            bound = min(bound, max(ratios[at], 0.0) + OPTIMAL / abs(alpha[listed[at]]))
    left, before = count, count + 1
    while 0 < left < before:
        best, most, before, at, next_bound = -1, 0.0, left, 0, np.inf
        while at < left:
            own, ratio = listed[at], ratios[at]
            if ratio > bound:
                if ratio < next_bound:
                    next_bound = min(next_bound, ratio + OPTIMAL / abs(alpha[own]))
                at += 1
                continue
            slope -= abs(alpha[own]) * (upper[own] - lower[own])
            if abs(alpha[own]) > most:
                best, most = whole(own), abs(alpha[own])
            left -= 1
            listed[at], ratios[at], listed[left] = listed[left], ratios[left], own
        if slope < FEASIBLE:
            return best, before, count
        bound = next_bound
    return -1, 0, 0


@inlined
def primal_ratio_test(x: Floats, low: Floats, high: Floats, column: Floats, way: float, room: float) -> int:
    """The row with the largest pivot that the tolerance allows, or -1 if the column can move by all its `room`."""
    bound, best, most = room, -1, SMALLEST
    for row in range(len(x)):
        if abs(column[row]) > SMALLEST:
            distance = x[row] - low[row] if way * column[row] > 0 else high[row] - x[row]
            bound = min(bound, max(distance + FEASIBLE, 0.0) / abs(column[row]))
    for row in range(len(x) if bound < room else 0):
        if abs(column[row]) > most:
            distance = x[row] - low[row] if way * column[row] > 0 else high[row] - x[row]
            if distance <= bound * abs(column[row]):
                best, most = row, abs(column[row])
    return best
