"""The pivots of either simplex method on one factorisation, which they update in product form."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...system.compiled import compiled, inlined
from .choices import FEASIBLE, OPTIMAL, Variables, dual_pricing, dual_ratio_test, primal_pricing, primal_ratio_test
from .factors import ZERO, Factors, apply
from .sparse import Lines, Unsigned

IS_OPTIMAL, IS_INFEASIBLE, AT_LIMIT, HAS_FAILED, GOES_ON = range(5)


class Scratch(NamedTuple):
    etas: Floats  # the entering columns since the basis was factorised
    eta_rows: Unsigned
    by_row: Floats
    by_column: Floats
    listed: Unsigned

    @classmethod
    def of(cls, rows: int, variables: int, pivots: int) -> "Scratch":
        by_row, by_column = np.empty((7, rows)), np.ones((3, variables))
        listed = np.empty(variables + pivots + 1, dtype=np.uint32)
        return cls(np.empty((pivots, rows)), np.empty(pivots, dtype=np.uint32), by_row, by_column, listed)

    def renew_devex_weights(self) -> None:
        """They only grow, and say little once they are large."""
        if self.by_column[2].max(initial=0) > 1e6:
            self.by_column[2] = 1


@compiled
def place_at_bounds(columns: Lines, factors: Factors, variables: Variables, dual: bool, duals: Floats) -> None:
    """Work out the reduced costs. For the `dual` method, a wrong one moves its variable or else shifts its cost."""
    (first, place, weight), basic = columns, factors.basic
    cost, lower, upper, value, reduced, way, _ = variables
    for row in range(len(basic)):
        duals[row] = cost[basic[row]]
    apply(factors.backward, duals)
    for column in range(len(cost)):
        total = cost[column]
        for entry in range(first[column], first[column + 1]):
            total -= weight[entry] * duals[place[entry]]
        is_up = total < 0 if dual and abs(total) > 10 * OPTIMAL else way[column] < 0
        is_up = upper[column] < np.inf and (is_up or lower[column] == -np.inf)
        reduced[column], value[column] = total, upper[column] if is_up else lower[column]
        way[column] = 0.0 if lower[column] == upper[column] else -1.0 if is_up else 1.0
        if dual and total * way[column] < 0:
            cost[column], reduced[column] = cost[column] - total, 0.0
    for column in basic:
        value[column] = reduced[column] = way[column] = 0.0


@inlined
def _add(lines: Lines, line: int, times: float, vector: Floats) -> None:
    for entry in range(lines.first[line], lines.first[line + 1]):
        vector[lines.place[entry]] += times * lines.weight[entry]


@inlined
def _clear(vector: Floats) -> None:
    for place in range(len(vector)):
        vector[place] = 0.0


@inlined
def _forward(factors: Factors, etas: Floats, eta_rows: Unsigned, done: int, vector: Floats) -> None:
    apply(factors.forward, vector)
    for eta in range(done):
        if abs(vector[eta_rows[eta]]) > ZERO:
            value = vector[eta_rows[eta]] / etas[eta, eta_rows[eta]]
            for row in range(len(vector)):
                vector[row] -= value * etas[eta, row]
            vector[eta_rows[eta]] = value


@inlined
def _tableau_column(columns: Lines, factors: Factors, scratch: Scratch, done: int, column: int) -> None:
    """It is the next eta."""
    _clear(scratch.etas[done])
    _add(columns, column, 1.0, scratch.etas[done])
    _forward(factors, scratch.etas, scratch.eta_rows, done, scratch.etas[done])


@inlined
def _tableau_row(
    rows: Lines, factors: Factors, scratch: Scratch, done: int, row: int, sign: float, rho: Floats, alpha: Floats
) -> float:
    """Put it in `alpha`, times the sign, and the row of the basis's inverse in `rho`. Return that one's norm."""
    etas, eta_rows, _, _, listed = scratch
    _clear(rho)
    rho[row], listed[0], count = 1.0, row, 1
    for eta in range(done - 1, -1, -1):  # only the rows of earlier pivots hold anything yet
        own, total, is_new = eta_rows[eta], 0.0, True
        for at in range(count):
            total += etas[eta, listed[at]] * rho[listed[at]]
            is_new &= listed[at] != own
        rho[own] += (rho[own] - total) / etas[eta, own]
        listed[count] = own
        count += is_new and rho[own] != 0
    apply(factors.backward, rho)
    _clear(alpha)
    norm, count = 0.0, 0
    for other in range(len(rho)):
        listed[count] = other
        count += abs(rho[other]) > ZERO
    for at in range(count):
        norm += rho[listed[at]] ** 2
        _add(rows, listed[at], sign * rho[listed[at]], alpha)
    return norm


@inlined
def _flip(variables: Variables, column: int) -> float:
    """Move a variable to its other bound, and return by how much."""
    _, lower, upper, value, _, way, _ = variables
    before, value[column], way[column] = (
        value[column],
        upper[column] if way[column] > 0 else lower[column],
        -way[column],
    )
    return float(value[column] - before)


@compiled
def iterate(
    rows: Lines,
    columns: Lines,
    factors: Factors,
    variables: Variables,
    scratch: Scratch,
    dual: bool,
    limit: float,
    most: int,
) -> tuple[int, int]:
    """Work out the basic values, and make `most` pivots unless something ends them. Return the ending and how many.

    The primal method ends as infeasible if its basis is. Any trouble after the first pivot asks for new factors.
    """
    cost, lower, upper, value, reduced, way, norms = variables
    etas, eta_rows, by_row, by_column, listed = scratch
    x, low, high, norm, rho, moved, scores = by_row[0], by_row[1], by_row[2], by_row[3], by_row[4], by_row[5], by_row[6]
    alpha, ratios, devex, basic, objective = by_column[0], by_column[1], by_column[2], factors.basic, 0.0
    _clear(x)
    for column in range(len(value)):
        if value[column]:
            _add(columns, column, -value[column], x)
            objective += value[column] * reduced[column]
    apply(factors.forward, x)
    ending, done = GOES_ON, 0
    for row in range(len(x)):
        low[row], high[row], norm[row] = lower[basic[row]], upper[basic[row]], norms[basic[row]]
        if not dual and max(low[row] - x[row], x[row] - high[row]) > 10 * FEASIBLE:
            ending = IS_INFEASIBLE

    while ending == GOES_ON:
        leaving = entering = (
            dual_pricing(x, low, high, norm, scores) if dual else primal_pricing(reduced, way, devex, ratios)
        )
        if leaving < 0 or (dual and objective > limit) or done == most:
            ending = IS_OPTIMAL if leaving < 0 else AT_LIMIT if dual and objective > limit else GOES_ON
            break
        if not dual:
            _tableau_column(columns, factors, scratch, done, entering)
            room = upper[entering] - lower[entering]
            leaving = primal_ratio_test(x, low, high, etas[done], way[entering], room)
            if leaving < 0:
                if room == np.inf:
                    ending = GOES_ON if done else HAS_FAILED
                    break
                step = _flip(variables, entering)
                for row in range(len(x)):
                    x[row] -= step * etas[done, row]
                continue
        rises = x[leaving] > high[leaving] if dual else way[entering] * etas[done, leaving] < 0
        sign, target = (1.0, high[leaving]) if rises else (-1.0, low[leaving])
        length, first, last = _tableau_row(rows, factors, scratch, done, leaving, sign, rho, alpha), 0, 0
        if dual:
            entering, first, last = dual_ratio_test(variables, alpha, abs(x[leaving] - target), listed, ratios)
            if entering < 0:
                ending = GOES_ON if done else IS_INFEASIBLE
                break
            _tableau_column(columns, factors, scratch, done, entering)
        pivot = etas[done, leaving]
        if not abs(pivot - sign * alpha[entering]) < (1e-7 if done else 0.1) * abs(pivot):
            ending = GOES_ON if done else HAS_FAILED
            break

        _clear(moved)
        for at in range(first, last):
            step = _flip(variables, listed[at])
            _add(columns, listed[at], step, moved)
            objective += step * reduced[listed[at]]
        if first < last:
            _forward(factors, etas, eta_rows, done, moved)
        if dual and reduced[entering] * way[entering] < 0:  # a shift of its cost keeps the objective from falling
            cost[entering], reduced[entering] = cost[entering] - reduced[entering], 0.0
        step, dual_step = (x[leaving] - moved[leaving] - target) / pivot, reduced[entering] / alpha[entering]
        objective += step * reduced[entering]
        for column in range(len(alpha)):
            reduced[column] -= dual_step * alpha[column]
        reference = devex[entering] / pivot**2
        for column in range(0 if dual else len(alpha)):
            devex[column] = max(devex[column], alpha[column] ** 2 * reference)
        _forward(factors, etas, eta_rows, done, rho)
        for row in range(len(x)):
            x[row] -= moved[row] + step * etas[done, row]
            share = etas[done, row] / pivot
            norm[row] = max(norm[row] + share * (share * length - 2 * rho[row]), 1e-4)

        out = basic[leaving]
        value[out], reduced[out], norms[out], devex[out] = target, -sign * dual_step, length, max(reference, 1.0)
        way[out] = -sign if lower[out] < upper[out] else 0.0
        x[leaving], low[leaving], high[leaving] = value[entering] + step, lower[entering], upper[entering]
        norm[leaving], way[entering], reduced[entering] = length / pivot**2, 0.0, 0.0
        basic[leaving], eta_rows[done], done = entering, leaving, done + 1
    for row in range(len(x)):
        value[basic[row]], norms[basic[row]] = x[row], norm[row]
    return ending, done
