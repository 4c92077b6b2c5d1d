"""Clusters of nearby nodes, within spans of layers. They give both cuts and branches."""

import numpy as np

from bucketcut import Problem
from bucketcut.toolkit import Bools, Floats, Ints, compiled

from ..lp.rows import Unsigned
from .states import States


class Clusters:
    """A hierarchy by average linkage. The first clusters are the single nodes, and the start and the end join none.

    Attributes:
        beyond: for each arc, by how much it is dearer than the cheapest out of its node.
        members: marks the nodes of each cluster.
        distance: of each cluster from the one that it joins.
    """

    def __init__(self, problem: Problem) -> None:
        size, costs = problem.size, np.where(problem.allowed, problem.cost, np.inf)
        self.beyond: Floats = costs - np.append(costs[:-1].min(axis=1), 0)[:, None]
        count = max(2 * size - 3, size)
        self.members, self.distance = np.eye(count, size, dtype=bool), np.zeros(count)
        self._parent, self._common = np.full(count, -1), np.full((size, size), -1)  # the least cluster of a pair
        self._link()

    def counts(self, states: States, flow: Floats, spans: Bools) -> Floats:
        """For each cluster and each span, the flow that enters the cluster's states in that span."""
        counts = np.zeros((len(self._parent), spans.shape[1]))
        _count(states.node, states.tail, states.head, flow, spans, self._common, counts)
        _sum_up(self._parent, counts)
        return counts

    def summed(self, of_nodes: Floats) -> Floats:
        """For each cluster, the sum of its nodes' rows."""
        sums = np.concatenate((of_nodes, np.zeros((len(self._parent) - len(of_nodes), of_nodes.shape[1]))))
        _sum_up(self._parent, sums)
        return sums

    def busiest(self, visits: Floats) -> Ints:
        """For each cluster and each span, its node with the most `visits`, which has a row for each node."""
        nodes = np.zeros((len(self._parent), visits.shape[1]), dtype=np.int64)
        nodes[: len(visits)] = np.arange(len(visits))[:, None]
        _busiest(visits, self._parent, nodes)
        return nodes

    def _link(self) -> None:
        """Two nodes are as far apart as the way there and back, unless one way is much the longer or is missing."""
        shorter, size = np.minimum(self.beyond, self.beyond.T), len(self.beyond)
        apart = np.minimum(self.beyond + self.beyond.T, 3 * shorter)
        apart = np.minimum(apart, apart.max(where=apart < np.inf, initial=1))
        apart[[0, -1]] = apart[:, [0, -1]] = apart[np.diag_indices(size)] = np.inf
        cluster, nearest = np.arange(size), apart.argmin(axis=1)  # each row stands for a cluster
        for new in range(size, len(self._parent)):
            one = int(apart[np.arange(size), nearest].argmin())
            pair = [one, int(nearest[one])]
            parts = self.members[cluster[pair]]
            self._parent[cluster[pair]], self.distance[cluster[pair]] = new, apart[one, pair[1]]
            self._common[np.ix_(*parts)] = self._common[np.ix_(*parts[::-1])] = cluster[one] = new
            self.members[new] = parts.any(axis=0)
            apart[one] = apart[:, one] = np.average(apart[pair], axis=0, weights=parts.sum(axis=1))
            apart[pair[1]] = apart[:, pair[1]] = np.inf
            stale = (nearest == one) | (nearest == pair[1])
            nearest[stale] = apart[stale].argmin(axis=1)
        self.distance[-1] = self.distance.max()


def spans_of(states: States) -> Bools:
    """For each state, whether it lies in each span: all layers, or a range of releases, of deadlines or of both."""
    spans, later = [np.ones(len(states.node), dtype=bool)], [at >= np.unique(at)[1:, None] for at in states.layer]
    for places in (*states.layer, states.layer_numbers()):
        spans += [*(places == np.unique(places)[:, None])]
    spans[1:1] = [span for side in later for span in (*side, *~side)]
    spans += [opened & ~not_due for opened in later[0] for not_due in later[1]]
    return np.column_stack(list({span.tobytes(): span for span in spans}.values()))


@compiled
def _count(
    node: Unsigned,
    tail: Unsigned,
    head: Unsigned,
    flow: Floats,
    spans: Bools,
    common: Ints,
    counts: Floats,
) -> None:
    """The flow into a cluster's states, less that between them."""
    for edge in range(len(flow)):
        own, both = node[head[edge]], common[node[tail[edge]], node[head[edge]]]
        for span in range(spans.shape[1]):
            counts[own, span] += flow[edge] * spans[head[edge], span]
        for span in range(spans.shape[1] if both >= 0 else 0):
            counts[both, span] -= flow[edge] * (spans[head[edge], span] & spans[tail[edge], span])


@compiled
def _sum_up(parent: Ints, counts: Floats) -> None:
    for cluster in range(len(parent)):
        for span in range(counts.shape[1] if parent[cluster] >= 0 else 0):
            counts[parent[cluster], span] += counts[cluster, span]


@compiled
def _busiest(visits: Floats, parent: Ints, nodes: Ints) -> None:
    for cluster in range(len(parent)):
        for span in range(visits.shape[1] if parent[cluster] >= 0 else 0):
            if visits[nodes[cluster, span], span] > visits[nodes[parent[cluster], span], span]:
                nodes[parent[cluster], span] = nodes[cluster, span]
