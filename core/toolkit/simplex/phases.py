"""From one factorisation to the next: each simplex method mends what the other has put off."""

import math
from typing import Literal

import numpy as np

from ...model.arrays import Floats, Ints
from ...system.limits import checkpoint_in_plugin
from .choices import Variables
from .factors import factorise
from .pivots import AT_LIMIT, HAS_FAILED, IS_INFEASIBLE, IS_OPTIMAL, Scratch, iterate, place_at_bounds
from .sparse import Matrix

Ending = Literal["optimal", "infeasible", "limit", "pivots", "failed"]

UPDATES = 96  # between two factorisations
NEGLIGIBLE = 1e-6  # shift of a cost
WIDENING = 1e-5  # of a bound
MOST_PHASES = 20


def solve(
    matrix: Matrix, given: Variables, is_basic: Floats, dual: bool, limit: float, pivots: float
) -> tuple[Ending, int]:
    """Return the ending and the number of pivots. The dual method may shift costs, and the primal widens bounds."""
    size, rows = len(is_basic), len(matrix.rows.first) - 2
    scratch, total, done = Scratch.of(rows, size, UPDATES), 0, 1
    for _ in range(MOST_PHASES):
        variables = given._replace(cost=given.cost.copy(), lower=given.lower.copy(), upper=given.upper.copy())
        while True:
            checkpoint_in_plugin()
            if done:
                factors = factorise(matrix.columns, np.flatnonzero(is_basic), rows, size - rows)
            if not dual:
                _widen(variables, given, factors.basic)
                scratch.renew_devex_weights()
            place_at_bounds(matrix.columns, factors, variables, dual, scratch.by_row[0])
            is_shifted = np.abs(variables.cost - given.cost).max(initial=0) > NEGLIGIBLE
            most = math.ceil(max(min(pivots - total, UPDATES), 0))
            ending, done = iterate(*matrix, factors, variables, scratch, dual, np.inf if is_shifted else limit, most)
            total, is_basic[:] = total + done, 0
            is_basic[factors.basic] = 1
            if ending == HAS_FAILED:
                return "failed", total
            if dual and ending in (IS_OPTIMAL, IS_INFEASIBLE, AT_LIMIT) and not (is_shifted and ending == IS_OPTIMAL):
                return ("optimal", "infeasible", "limit")[ending], total
            if ending in (IS_OPTIMAL, IS_INFEASIBLE):
                break
            if total >= pivots:
                return "pivots", total
        dual = not dual
    return "failed", total


def _widen(variables: Variables, given: Variables, basic: Ints) -> None:
    """Basic variables that sit at their bounds would keep the primal method from moving."""
    margin = WIDENING * (1 + basic * 0.618034 % 1) * (given.lower[basic] < given.upper[basic])
    variables.lower[basic], variables.upper[basic] = given.lower[basic] - margin, given.upper[basic] + margin
