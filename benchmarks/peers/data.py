"""An instance in the form that all peers share: a path from node 0 to the last node, in integers."""

from dataclasses import dataclass

import numpy as np

import bucketcut


@dataclass
class Path:
    travel: list[list[int]]  # service at the tail included
    shortest: list[list[int]]
    cost: list[list[int]]
    release: list[int]
    deadline: list[int]
    arcs: list[tuple[int, int]]
    stops: list[int]

    @property
    def end(self) -> int:
        return len(self.stops) - 1


def as_path(instance: bucketcut.Instance) -> Path:
    """Copy the depot if the tour is closed, and remove the arcs that no tour can use."""
    if instance.end is None or instance.precedences:
        raise SystemExit("the peers' models take neither open routes nor precedences")
    exact = instance.exact
    stops = [
        instance.start,
        *(s for s in range(instance.size) if s not in (instance.start, instance.end)),
        instance.end,
    ]
    grid = np.ix_(stops, stops)
    travel = exact.travel[grid] + exact.service[stops, None]
    release = exact.release[stops]
    deadline = np.minimum(exact.deadline[stops], release.max() + travel.max(axis=1).sum())
    allowed = exact.allowed[grid].copy()
    allowed[:, 0] = allowed[-1] = allowed[0, -1] = False
    shortest = np.where(allowed, travel, deadline.max() + 1)
    np.fill_diagonal(shortest, 0)
    for via in range(len(stops)):
        shortest = np.minimum(shortest, shortest[:, via, None] + shortest[via])
    precedes = (release[:, None] + shortest > deadline).T.astype(int)
    allowed &= (release[:, None] + travel <= deadline) & (precedes @ precedes == 0)
    arcs = [(i, j) for i, j in np.argwhere(allowed).tolist()]
    matrices = (array.tolist() for array in (travel, shortest, exact.cost[grid], release, deadline))
    return Path(*matrices, arcs, stops)
