"""What labels need beyond their earliest time where the problem is not plain.

A timed label is a linear piece of the start of service as a function of the departure. Its first point is served at
`time`, `first_span` after its departure, and its last departs at `leave` and takes `span`. Under constant travel the
two spans are equal, and where the departure is fixed the piece is a point.
"""

from typing import NamedTuple

import numpy as np

from bucketcut import Problem
from bucketcut.toolkit import Ints, TravelProfiles, arrival, inlined, linear_until

Piece = tuple[int, int, int, int]  # time, first span, leave, span


class Departures(NamedTuple):
    """The windows of node j are those from `first[j]` up to `first[j + 1]`."""

    first: Ints
    opens: Ints
    closes: Ints
    finish: int  # no tour ends earlier
    longest: int
    counts: bool  # whether time is the objective
    pieces: int  # the most into which one arc can break a label
    known: int = 0  # no improving tour takes less
    offset: float = 0.0  # turns a time into a label's bound

    @classmethod
    def of(cls, problem: Problem) -> "Departures":
        nodes, (owner, shuts, reopens) = np.arange(problem.size), problem.closed_periods.T
        first = np.searchsorted(owner, np.arange(problem.size + 1))
        return cls(
            first + np.append(nodes, problem.size),
            np.insert(reopens, first[:-1], problem.release),
            np.insert(shuts, first[1:], np.append(problem.latest_departure, problem.deadline[1:])),
            int(problem.release[-1]),
            problem.longest,
            problem.objective != "cost",
            3 * len(problem.profiles.edges) if problem.profiles and problem.latest_departure else 1,
        )


@inlined
def span_at(piece: Piece, time: int) -> int:
    """The time since the departure where the piece is served at `time`, or at its nearer end. It is rounded down."""
    first_time, first_span, leave, span = piece
    if first_span == span or time >= leave + span:
        return span
    return first_span + int(np.floor((span - first_span) * (max(time - first_time, 0) / (leave + span - first_time))))


@inlined
def driven(
    travel: Ints, profiles: TravelProfiles | None, i: int, j: int, piece: Piece, begin: int
) -> tuple[Piece, int]:
    """The arrivals at j for the part of a piece from `begin` to the arc's next breakpoint, and where the next begins.

    The part also takes the departures up to that next one, so that none is lost between two ticks.
    """
    last = piece[2] + piece[3]
    end, first_time = (
        min(last, linear_until(profiles, i, j, begin) if begin < last else last),
        arrival(travel, profiles, i, j, begin),
    )
    last_time = arrival(travel, profiles, i, j, end) if begin < end else first_time
    leave = min(end + 1, last) - span_at(piece, end + 1)
    return (first_time, first_time - begin + span_at(piece, begin), leave, last_time - leave), end + 1


@inlined
def within(piece: Piece, opens: int, closes: int) -> Piece:
    """The arrivals, once they are served in a window that has not closed on the first."""
    first_time, _, leave, span = piece
    if leave + span > closes:
        span = span_at(piece, closes)
        leave = closes - span
    time = max(first_time, opens)
    if time >= leave + span:
        return time, time - leave, leave, time - leave
    return time, span_at(piece, time), leave, span


@inlined
def ranked(least: int, bound: float, ahead: int, offset: float, last: int) -> float:
    """A label's bound, given that it takes `least`, which the two ends of a tour often settle for many labels alike.

    Among those, one that is further on with its work comes first: it gives up a fraction that rounding up restores.
    """
    lateness = min(max((bound - offset + ahead) / (2.0 * last + 1), 0.0), 1.0)
    return max(bound, least + offset - 0.9 + 0.8 * lateness)
