"""The LP in time layers, and then labels on its graph.

The LP finds strong cuts and fixes most bucket arcs, but its tree is slow. Labels start from its multipliers on what is
left, a far smaller network than that of fine buckets. They close the gap unless it comes from time that layers lose.
"""

import math
from collections.abc import Iterator
from itertools import chain

import attrs

from bucketcut import Report, Search
from bucketcut.toolkit import LagrangianRelaxation, spread

from .turns import FIRST_STAKE, Turns, by_promise

LEAST_WORK, WORK_PER_EDGE = 0.3, 5e-6  # that labels need to show what they can do from such a start
NEAR = 1.2  # in units of the costs' spread: a wider gap mostly comes from lost time


def on_layers(search: Search) -> Iterator[Report]:
    """Its root counts as finished with that of the LP, or where the gap is narrow, once the labels have had a turn."""
    lp, formulation, guess = Turns(search, "time-layers"), None, math.inf
    near = NEAR * spread(search.problem.cost, search.problem.allowed)
    for _ in lp.until():
        if (offered := lp.report.formulation) and offered is not formulation:
            formulation, guess = offered, LEAST_WORK + WORK_PER_EDGE * LagrangianRelaxation.edges_for(offered.graph)
        if guess < FIRST_STAKE + lp.work:
            break
        yield lp.report
    else:
        return
    trial = guess if lp.gap < near else 0
    yield attrs.evolve(lp.report, root_finished=not trial)
    labels = Turns(search, search.delegate("labels", formulation), guess)
    for _ in chain(labels.until(guess), by_promise([lp, labels], search.bound)):
        bound = max(lp.report.bound, labels.report.bound)
        yield Report(lp.work + labels.work, bound, root_finished=labels.work >= trial or labels.ended)
