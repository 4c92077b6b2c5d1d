"""Bucket π cuts, and their mirror image, the σ cuts."""

from collections.abc import Iterator

import attrs
import numpy as np
from attrs.validators import ge

from bucketcut import Cut, Flow, hookimpl
from bucketcut.toolkit import Bools, crossing, minimum_cuts, related

from .sides import avoiding, distinct

FEW_CUTS = 15
SOURCES, ENOUGH = 25, 20  # in one part of a search for general cuts, and the cuts that end it
MOST_CUTS = 30  # the most violated, for a cut takes far longer to write out than to find


@attrs.frozen
class _Simple:
    """The option of both simple families.

    Args:
        general: on a graph with at most so many buckets a node, the general cuts cost little more. They are added
            once the simple ones run low, for those raise a bound in fewer rounds.
    """

    general: float = attrs.field(default=0.0, validator=ge(0))

    def _cuts(self, flow: Flow, *, mirrored: bool) -> Iterator[Cut]:
        size, found = flow.graph.problem.size, 0
        for cut in _cuts(flow, mirrored=mirrored, merge=True):
            found += 1
            yield cut
        if found < FEW_CUTS and size < len(flow.graph.buckets) <= self.general * size:
            yield from _cuts(flow, mirrored=mirrored, merge=False)


class BucketPi(_Simple):
    """y leaving a node set S ≥ 1, counting no bucket arc with an end that precedes a node of S.

    The bucket path leaves S for the last time. Neither bucket of that arc comes before a node of S.
    """

    handles = ("several-windows", "time-dependent")

    @hookimpl
    def separate(self, flow: Flow) -> Iterator[Cut]:
        return self._cuts(flow, mirrored=False)


class BucketSigma(_Simple):
    """y entering a node set S ≥ 1, counting no bucket arc with an end that follows a node of S.

    The bucket path enters S for the first time. Neither bucket of that arc comes after a node of S.
    """

    handles = ("several-windows", "time-dependent")

    @hookimpl
    def separate(self, flow: Flow) -> Iterator[Cut]:
        return self._cuts(flow, mirrored=True)


class GeneralPi:
    """y leaving a bucket set S ≥ 1, counting no bucket arc with an end that precedes a node wholly in S.

    After the last such node the bucket path still has to leave S. No bucket from there on precedes any of them.
    """

    handles = ("several-windows", "time-dependent")

    @hookimpl
    def separate(self, flow: Flow) -> Iterator[Cut]:
        return _cuts(flow, mirrored=False, merge=False)


class GeneralSigma:
    """y entering a bucket set S ≥ 1, counting no bucket arc with an end that follows a node wholly in S.

    The bucket path has entered S by the first such node. No bucket up to there follows any of them.
    """

    handles = ("several-windows", "time-dependent")

    @hookimpl
    def separate(self, flow: Flow) -> Iterator[Cut]:
        return _cuts(flow, mirrored=True, merge=False)


def _cuts(flow: Flow, *, mirrored: bool, merge: bool) -> Iterator[Cut]:
    graph, end = flow.graph, flow.graph.problem.end
    relation, sink = (graph.follows, 0) if mirrored else (graph.precedes, end)
    usable = avoiding(flow, relation)
    y, from_bucket, to_bucket = flow.y[flow.support], graph.tail[flow.support], graph.head[flow.support]
    found: dict[bytes, tuple[float, Bools, Bools]] = {}
    # Cuts among buckets are slow to find, so their sources come in parts. The first part differs from flow to flow.
    parts = 1 if merge else 1 + end // SOURCES
    for part in range(len(y), len(y) + parts):
        sources = range(1 + part % parts, end, parts)
        for side in distinct(minimum_cuts(flow, sources, sink, lambda j, _: usable[j], reverse=mirrored, merge=merge)):
            inside = side[graph.buckets.node] if merge else side
            free = ~related(relation, np.logical_and.reduceat(inside, graph.buckets.first[:-1]))
            tails, heads = (~inside & free, inside & free) if mirrored else (inside & free, ~inside & free)
            found[side.tobytes()] = y[tails[from_bucket] & heads[to_bucket]].sum(), tails, heads
        if len(found) >= ENOUGH:
            break
    for _, tails, heads in sorted(found.values(), key=lambda each: each[0])[:MOST_CUTS]:
        yield Cut.at_least(1, bucket_arcs=crossing(graph, tails, heads))
