"""Extending one layer of labels, which have all visited equally many nodes, to the next."""

from typing import NamedTuple

import numpy as np

from bucketcut import Problem
from bucketcut.toolkit import (
    Bools,
    Completions,
    Floats,
    Indices,
    Ints,
    Network,
    TravelProfiles,
    arrival,
    cheapest_avoiding,
    compiled,
    inlined,
)

from .departures import Departures, driven, ranked, within
from .dominance import Labels, Words, admit, whole
from .node_bounds import NodeBounds, dearest, mark_visited

_SIGNATURES = np.random.default_rng(0).integers(2**62, size=1 << 13)


class Rules(NamedTuple):
    """What a partial tour must respect. Row j of `urgent` lists the nodes by the last time to leave j for them."""

    cost: Ints
    travel: Ints
    profiles: TravelProfiles | None
    release: Ints
    deadline: Ints
    predecessors: Words
    urgent: Indices
    leave_by: Ints
    signature: Ints
    departures: Departures | None

    @classmethod
    def of(cls, problem: Problem) -> "Rules":
        settled = problem.precedes.T | np.eye(problem.size, dtype=bool)
        leave_by = np.where(settled, np.iinfo(np.int64).max, problem.leave_by)
        urgent = np.argsort(leave_by, axis=1, kind="stable")
        before = np.zeros((problem.size, problem.size + -problem.size % 64), dtype=bool)
        before[:, : problem.size] = problem.precedes.T
        return cls(
            problem.cost,
            problem.travel,
            problem.profiles,
            problem.release,
            problem.deadline,
            np.packbits(before, axis=1, bitorder="little").view(np.uint64),
            urgent.astype(np.int32),
            np.take_along_axis(leave_by, urgent, axis=1),
            np.resize(_SIGNATURES, problem.size),
            None if problem.is_plain else Departures.of(problem),
        )


@inlined
def has_visited(visited: Words, label: int, node: int) -> int:
    return whole(visited[label, node >> 6] >> np.uint64(node & 63)) & 1


@compiled
def extend(
    network: Network,
    reduced_costs: Floats,
    delays: Floats,
    member: Indices,
    ahead: Completions,
    node_bounds: NodeBounds,
    rules: Rules,
    departures: Departures | None,
    parents: Labels,
    visited: Words,
    limit: float,
    beam: float,
    children: Labels,
    count: int,
    table: Ints,
    begin: int,
    stop: int,
    mine: Bools,
    marks: Words,
) -> tuple[int, int, float, int]:
    """Extend the parents from `begin` to `stop`, or until `children` is full, to the nodes marked as `mine`.

    A child whose bound is above `limit` is useless; one at `beam` or above is cut off. Return the next parent, the
    number of children, and the least bound and last departure cut off. `departures` stands apart from the rules so that
    numba compiles only one of the two endings.
    """
    first, head, arc, _, node = network
    end, completion, mask, cheapest = ahead
    cost, travel, profiles, release, deadline, predecessors, urgent, leave_by, signature, _ = rules
    least_on, extra, unit = node_bounds
    cut_off, last_cut_off, mark_bytes = np.inf, -1, marks.view(np.uint8)
    for parent in range(begin, stop):
        label = parents[parent]
        state, i = label["state"], node[label["state"]]
        room, cut_from = first[state + 1] - first[state], beam
        if departures is not None:
            room = (room + len(departures.opens) - len(release)) * departures.pieces
            cut_from = np.inf if label["leave"] > last_cut_off else beam
        if count + room >= len(children):
            return parent, count, cut_off, last_cut_off
        mark_visited(visited, parent, marks)
        for edge in range(first[state], first[state + 1]):
            target = whole(np.uint32(head[edge]))
            reduced = label["reduced"] + reduced_costs[np.uint32(arc[edge])]
            if reduced + cheapest[target] > limit or reduced + cheapest[target] >= max(cut_off, cut_from):
                continue
            j = whole(node[target])
            if not mine[j] or has_visited(visited, parent, j):
                continue
            reached = arrival(travel, profiles, i, j, label["time"])
            time = max(reached, release[j])
            if time > deadline[j]:
                continue
            blocked = False
            for word in range(visited.shape[1]):
                blocked |= (predecessors[j, word] & ~visited[parent, word]) != 0
            place = 0
            while not blocked and leave_by[j, place] < time:
                blocked = not has_visited(visited, parent, whole(urgent[j, place]))
                place += 1
            if blocked:
                continue
            onward = least_on[target] + unit * dearest(extra, target, mark_bytes) if unit else -np.inf
            if reduced + onward > limit:
                continue
            near = 0
            for bit in range(member.shape[1]):
                if member[j, bit] < 0:
                    break
                near |= has_visited(visited, parent, whole(member[j, bit])) << bit
            onward = max(onward, cheapest_avoiding(end, completion, mask, target, near, limit - reduced))
            if reduced + onward > limit:
                continue
            child = children[count]
            if departures is None:
                bound = max(reduced + onward, label["bound"])
                if bound >= beam:
                    cut_off = min(cut_off, bound)
                    continue
                child["signature"], child["time"] = label["signature"] ^ signature[j], time
                child["cost"], child["reduced"], child["bound"] = label["cost"] + cost[i, j], reduced, bound
                child["state"], child["parent"] = target, parent
                count += admit(children, count, table, node, visited, None)
                continue
            while has_visited(visited, parent, whole(urgent[j, place])):
                place += 1
            delay = delays[arc[edge]] if len(delays) else 0.0
            own, begins = (label["time"], label["first_span"], label["leave"], label["span"]), label["time"]
            while begins <= own[2] + own[3]:
                if departures.pieces > 1 and own[0] < own[2] + own[3]:
                    arrivals, begins = driven(travel, profiles, whole(i), j, own, begins)
                else:
                    span = own[3] + reached - begins
                    arrivals, begins = (reached, span, own[2], span), own[2] + own[3] + 1
                for window in range(departures.first[j], departures.first[j + 1]):
                    closes = min(departures.closes[window], leave_by[j, place])
                    if closes < max(arrivals[0], departures.opens[window]):
                        continue
                    served, first_span, leave, span = within(arrivals, departures.opens[window], closes)
                    taken = min(first_span, span)
                    least = max(taken, departures.finish - leave)
                    charged = reduced + (taken - label["cost"] - cost[i, j] - delay) * departures.counts
                    bound = charged + onward
                    if bound <= limit and least <= departures.longest:
                        if departures.counts:
                            bound = ranked(
                                max(least, departures.known), bound, served - taken, departures.offset, deadline[-1]
                            )
                        if bound >= beam:
                            cut_off, last_cut_off = min(cut_off, bound), max(last_cut_off, leave)
                        else:
                            child = children[count]
                            child["signature"], child["time"] = label["signature"] ^ signature[j], served
                            child["cost"] = taken if departures.counts else label["cost"] + cost[i, j]
                            child["first_span"], child["leave"], child["span"] = first_span, leave, span
                            child["reduced"], child["bound"] = charged, bound
                            child["state"], child["parent"] = target, parent
                            count += admit(
                                children, count, table, node, visited, departures.counts and departures.pieces > 1
                            )
                    if arrivals[2] + arrivals[3] <= closes:  # no departure needs a later window
                        break
    return stop, count, cut_off, last_cut_off
