"""Dynamic programming over partial tours at a tree node.

A tour costs the LP's bound, plus the excess of its edges, plus the slack of each row times its multiplier. A label has
paid what of that is certain, and is dropped once the rest cannot fit into the gap. Labels that have visited the same
nodes are compared, so the choices in separate districts add up, where a tree would multiply them.
"""

from typing import NamedTuple

import numpy as np

from bucketcut import Problem
from bucketcut.toolkit import Bools, Floats, Indices, Ints, compiled, inlined, simd

from ..labels.dominance import Labels, Words, whole
from ..labels.extension import Rules, has_visited
from ..lp.rows import Unsigned
from .completion import FAR, Batch, Marks, Network, Tolls, complete

CHILDREN = 6  # for each label that a level keeps
BINS = 64  # by which labels are sorted
LANES = simd.LANES

# Departing at `leave` or earlier, it is served at `time` or `span` after that. `least` is a bound on all that it pays.
LABEL = np.dtype(
    [
        *((name, np.int64) for name in ("signature", "time", "span", "leave", "cost")),
        *((name, np.float64) for name in ("paid", "owed", "least")),
        *((name, np.int32) for name in ("state", "parent")),
    ]
)


class Tracked(NamedTuple):
    """The rows whose sums labels carry. `may_fall` and `may_rise` say what can follow each state.

    A sum is exact but for its `error`, which counts in the label's favour. `of_waiting` is the price of waiting apart
    from the rows. A label dominates only if it is no worse in the `local` rows.
    """

    weights: Floats
    lower: Floats
    error: Floats
    price: Floats
    waits: Bools
    local: Bools
    may_fall: Bools
    may_rise: Bools
    of_waiting: float


class Timing(NamedTuple):
    """The `rules` of the engine `labels`, and what one window a stop needs in place of their departures."""

    rules: Rules
    latest_departure: int
    longest: int
    is_cost: bool
    backwards: bool

    @classmethod
    def of(cls, problem: Problem, seen: Problem, *, backwards: bool) -> "Timing":
        """`seen` is the problem or its mirror. The arrays are made alike, so that one kernel serves every case."""
        rules = Rules.of(seen)._replace(departures=None)
        rules = Rules._make(np.array(each, order="C") if isinstance(each, np.ndarray) else each for each in rules)
        latest = 0 if problem.is_plain else int(seen.latest_departure)
        return cls(rules, latest, int(seen.longest), problem.objective == "cost", backwards)


class Level(NamedTuple):
    """Labels that have visited equally many nodes, with those nodes as bits and the sums of the tracked rows."""

    labels: Labels
    visited: Words
    sums: Floats

    @classmethod
    def with_room(cls, count: int, nodes: int, rows: int) -> "Level":
        return cls(np.empty(count, LABEL), np.empty((count, -(-nodes // 64)), np.uint64), np.empty((count, rows)))


class Progress(NamedTuple):
    """`width` labels have so many nodes `to_go`. It is -1 if the room has not sufficed."""

    to_go: int
    width: int = 1
    kept: int = 1


class Room(NamedTuple):
    """`history` holds the parent and the node of every label kept, and `table` finds children by their hash.

    `useful` marks the edges for each batch, of the even levels and of the odd ones.
    """

    parents: Level
    children: Level
    table: Indices
    bins: Ints
    history: Indices
    useful: Marks

    @classmethod
    def for_labels(cls, width: int, total: int, timing: Timing, rows: int, edges: int) -> "Room":
        """With the label at the start in it."""
        nodes = len(timing.rules.release)
        parents, children = (Level.with_room(count, nodes, rows) for count in (width, CHILDREN * width + 1))
        parents.labels[0] = parents.visited[0] = parents.sums[0] = 0
        parents.labels["leave"][0], parents.visited[0, 0] = timing.latest_departure, 1
        table, history = np.empty(2 << (CHILDREN * width).bit_length(), np.int32), np.empty((total + 1, 2), np.int32)
        useful = np.empty((2, -(-width // LANES), edges), np.uint16)
        useful[:, 0] = 1
        return cls(parents, children, table, np.empty(BINS + 1, np.int64), history, useful)

    def best(self, progress: Progress, is_cost: bool) -> tuple[int, list[int]]:
        """The least value of the last level, and the nodes of its label."""
        values, nodes = self.parents.labels["cost" if is_cost else "span"][: progress.width], []
        label = progress.kept - progress.width + int(values.argmin())
        while label:
            label, node = self.history[label].tolist()
            nodes.append(node)
        return int(values.min()), [0, *nodes[::-1]]


@compiled
def advanced(
    network: Network,
    leaving: Tolls,
    rows: Tracked,
    timing: Timing,
    batch: Batch,
    room: Room,
    budget: float,
    progress: Progress,
    most: float,
    most_work: float,
) -> tuple[Progress, int]:
    """Extend the labels that pay less than the budget, until their number times the nodes to go passes `most`.

    Work counts the edges visited, and is returned.
    """
    (parents, children, table, _, history, useful), (to_go, count, kept), work = room, progress, 0
    while 0 < count * to_go <= most and work <= most_work:
        born, slots = 0, 16
        while slots < min(len(table), 2 * (len(network.node) * count + 1)):
            slots *= 2
        for slot in range(slots):
            table[slot] = -1
        for begin in range(0, count, LANES):
            lanes, marks = min(LANES, count - begin), useful[to_go % 2, begin // LANES]
            _fill(batch, parents, begin, lanes, budget)
            _inherit(marks, useful[1 - to_go % 2], parents.labels[begin : begin + lanes])
            stars, visited = complete(network, batch, marks)
            (tails, first, _, _), work = batch.leaving, work + visited
            for lane in range(lanes):
                parent, star = begin + lane, _place(tails[:stars], batch.state[lane])
                for own in range(first[star], first[star + 1] if batch.left[0, lane] > 0 else 0):
                    spare, edge = batch.left[0, lane] - batch.cost[own, lane], batch.edge[own]
                    if spare > 0 and _extend(
                        network, leaving, rows, timing, parents, parent, edge, spare, budget, children, born
                    ):
                        if born == min(len(children.labels) - 1, slots // 2):
                            return Progress(to_go, -1, kept), work
                        born += _admit(children, born, table[:slots], rows, timing.is_cost)
        kept_before, work = kept - count, work + 30 * born
        count = _sort(children, born, parents, room.bins, budget)
        if count > min(len(parents.labels), len(history) - kept):
            return Progress(to_go, -1, kept), work
        for place in range(count):
            label = parents.labels[place]
            history[kept + place, 0] = kept_before + label["parent"]
            history[kept + place, 1] = network.node[label["state"]]
        to_go, kept = to_go - 1, kept + count
    return Progress(to_go, count, kept), work


@inlined
def _fill(batch: Batch, parents: Level, begin: int, lanes: int, budget: float) -> None:
    """A spare lane repeats the last label."""
    for lane in range(LANES):
        place = begin + min(lane, lanes - 1)
        label = parents.labels[place]
        batch.state[lane], batch.left[0, lane] = label["state"], budget - label["paid"] - label["owed"]
        for node in range(len(batch.barred)):
            batch.barred[node, lane] = FAR * np.float32(has_visited(parents.visited, place, node))


@inlined
def _inherit(marks: Marks, of_parents: Marks, labels: Labels) -> None:
    for edge in range(len(marks)):
        marks[edge] = 0
    for lane in range(len(labels)):
        parent = labels[lane]["parent"]
        inherited, bit, own = of_parents[parent // LANES], np.uint16(1 << parent % LANES), np.uint16(1 << lane)
        for edge in range(len(marks)):
            marks[edge] |= own if np.uint16(inherited[edge] & bit) else np.uint16(0)


@inlined
def _place(ordered: Unsigned, value: np.uint32) -> int:
    """With numba's `searchsorted`, loading the kernel would import SciPy."""
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if ordered[middle] < value else (low, middle)
    return low


@inlined
def _extend(
    network: Network,
    leaving: Tolls,
    rows: Tracked,
    timing: Timing,
    parents: Level,
    parent: int,
    edge: np.uint32,
    spare: np.float32,
    budget: float,
    children: Level,
    born: int,
) -> bool:
    """Write the child, and say whether it is of use. `spare` is what the completion bound has left it."""
    label, child, state = parents.labels[parent], children.labels[born], network.head[edge]
    rules = timing.rules
    i, j = whole(network.node[label["state"]]), whole(network.node[state])
    time = max(label["time"] + rules.travel[i, j], rules.release[j])
    if time > rules.deadline[j] or has_visited(parents.visited, parent, j):
        return False
    for word in range(parents.visited.shape[1]):
        if rules.predecessors[j, word] & ~parents.visited[parent, word]:
            return False
    place = 0
    while rules.leave_by[j, place] < time:
        if not has_visited(parents.visited, parent, whole(rules.urgent[j, place])):
            return False
        place += 1
    span = label["span"] + rules.travel[i, j]
    leave = min(label["leave"], rules.deadline[j] - span)
    span, cost = max(span, time - leave), label["cost"] + rules.cost[i, j]
    paid, left_behind, entering = label["paid"] + network.excess[edge], 0.0, network.entering
    for toll in range(entering.first[edge], entering.first[edge + 1]):
        paid += entering.amount[toll] * has_visited(parents.visited, parent, whole(entering.node[toll]))
    for toll in range(leaving.first[edge], leaving.first[edge + 1]):
        left_behind += leaving.amount[toll] * (not has_visited(parents.visited, parent, whole(leaving.node[toll])))
    waited = 0 if timing.is_cost else span - cost
    owed = rows.of_waiting * waited
    for row in range(len(rows.lower)):
        children.sums[born, row] = total = parents.sums[parent, row] + rows.weights[edge, row]
        slack = total + waited * rows.waits[row] - rows.lower[row]
        if slack < -rows.error[row] and not rows.may_rise[state, row]:
            return False
        owed += rows.price[row] * max(slack - rows.error[row], 0.0) * (not rows.may_fall[state, row])
    child["least"] = budget - spare + left_behind + owed - label["owed"]
    child["signature"], child["state"], child["parent"] = label["signature"] ^ rules.signature[j], state, parent
    child["time"], child["span"], child["leave"], child["cost"] = time, span, leave, cost
    child["paid"], child["owed"] = paid + left_behind, owed
    for word in range(parents.visited.shape[1]):
        children.visited[born, word] = parents.visited[parent, word]
    children.visited[born, j >> 6] |= np.uint64(1) << np.uint64(j & 63)
    return bool(child["least"] < budget and span <= timing.longest)


@inlined
def _dominates(level: Level, one: int, other: int, rows: Tracked, is_cost: bool) -> bool:
    first, second = level.labels[one], level.labels[other]
    no_worse: bool = first["time"] <= second["time"] and first["span"] <= second["span"]
    no_worse &= first["leave"] >= second["leave"] and (first["cost"] <= second["cost"] or not is_cost)
    for row in range(len(rows.lower)):
        is_met = level.sums[one, row] >= rows.lower[row] and not rows.may_fall[first["state"], row]
        no_worse &= not rows.local[row] or is_met or level.sums[one, row] >= level.sums[other, row]
    return no_worse


@inlined
def _admit(children: Level, new: int, table: Indices, rows: Tracked, is_cost: bool) -> int:
    """Return 1 if the child keeps its place. Those that it dominates pay infinitely much."""
    child = children.labels[new]
    slot = ((child["signature"] + child["state"]) * 0x2545F4914F6CDD1D >> 32) & (len(table) - 1)
    while table[slot] >= 0:
        old = whole(table[slot])
        other = children.labels[old]
        same = other["signature"] == child["signature"] and other["state"] == child["state"] and other["least"] < np.inf
        for word in range(children.visited.shape[1] if same else 0):
            same &= children.visited[old, word] == children.visited[new, word]
        if same and _dominates(children, old, new, rows, is_cost):
            return 0
        if same and _dominates(children, new, old, rows, is_cost):
            other["least"] = np.inf
        slot = (slot + 1) & (len(table) - 1)
    table[slot] = new
    return 1


@inlined
def _sort(children: Level, born: int, parents: Level, bins: Ints, budget: float) -> int:
    """Make the children the parents if they fit, and return their number. A batch then has about equal amounts left."""
    for place in range(BINS + 1):
        bins[place] = 0
    for child in range(born):
        label = children.labels[child]
        least = label["least"]
        if least < budget:
            bins[1 + min(int(max(least, 0.0) / budget * BINS), BINS - 1)] += 1
    for place in range(BINS):
        bins[place + 1] += bins[place]
    for child in range(born if bins[BINS] <= len(parents.labels) else 0):
        label = children.labels[child]
        least = label["least"]
        if least < budget:
            own = min(int(max(least, 0.0) / budget * BINS), BINS - 1)
            place, bins[own] = bins[own], bins[own] + 1
            parents.labels[place] = children.labels[child]
            for word in range(parents.visited.shape[1]):
                parents.visited[place, word] = children.visited[child, word]
            for row in range(parents.sums.shape[1]):
                parents.sums[place, row] = children.sums[child, row]
    return int(bins[BINS])
