"""Travel time profiles: the arrival for a departure, and the latest departure for an arrival.

Each change of period rounds the time still to drive down to a whole tick. So no arrival is later than the true one,
leaving later never arrives earlier, and `latest_departure` is the exact inverse of `arrival`.
"""

from typing import Any, NamedTuple

import numpy as np

from ..system.compiled import compiled, inlined
from .arrays import Ints

Node = int | np.integer[Any]
LAST_END = 2**61


class TravelProfiles(NamedTuple):
    """Travel times that change over the day, with the speed changing on the way.

    Kernels pass it on to `arrival` and `latest_departure`. All times are the problem's.

    Attributes:
        edges: period k lasts from `edges[k]` until `edges[k + 1]`. The first also holds earlier, and the last for ever.
        times: of shape (n, n, periods). `times[i, j, k]` is what the drive from i to j would take if period k never
            ended, and `times[i, i, k]` is the same for the service at i.
        backwards: whether time has been mirrored, so that a leg is a drive and then the service at its head.
    """

    edges: Ints
    times: Ints
    backwards: bool = False


@inlined
def arrival(travel: Ints, profiles: TravelProfiles | None, i: Node, j: Node, time: int) -> int:
    """When the vehicle reaches j if its service at i starts at `time`. It is for kernels; see `Problem.arrivals`.

    Args:
        travel: the problem's `travel`.
        profiles: the problem's `profiles`. Where they are None, numba compiles this to one addition.
    """
    if profiles is None:
        return int(time + travel[i, j])
    return _arrival(profiles, np.int64(i), np.int64(j), np.int64(time))


@inlined
def latest_departure(travel: Ints, profiles: TravelProfiles | None, i: Node, j: Node, time: int) -> int:
    """The last start of service at i that reaches j by `time`. It is for kernels; see `Problem.latest_departures`.

    Args:
        travel: the problem's `travel`.
        profiles: the problem's `profiles`.
    """
    if profiles is None:
        return int(time - travel[i, j])
    return _departure(profiles, np.int64(i), np.int64(j), np.int64(time))


@inlined
def linear_until(profiles: TravelProfiles | None, i: Node, j: Node, time: int) -> int:
    """The last start of service at i, from `time` on, before the arrival at j has a breakpoint. It is for kernels.

    Args:
        profiles: the problem's `profiles`. Where they are None, the answer is later than any time.
    """
    if profiles is None:
        return LAST_END
    return _linear_until(profiles, np.int64(i), np.int64(j), np.int64(time))


@inlined
def _phases(profiles: TravelProfiles, i: Any, j: Any) -> tuple[Any, Any, Any, Any]:
    """The two entries of `times` that a leg takes, in order."""
    return (i, j, j, j) if profiles.backwards else (i, i, i, j)


@inlined
def _arrival(profiles: TravelProfiles, i: Any, j: Any, time: Any) -> int:
    a, b, c, d = _phases(profiles, i, j)
    time, period = _forth(profiles, a, b, time, _period(profiles.edges, time))
    return int(_forth(profiles, c, d, time, period)[0] if i != j else time)


@inlined
def _departure(profiles: TravelProfiles, i: Any, j: Any, time: Any) -> int:
    a, b, c, d = _phases(profiles, i, j)
    time, period = _back(profiles, c, d, time, _period(profiles.edges, time))
    return int(_back(profiles, a, b, time, period)[0] if i != j else time)


@inlined
def _linear_until(profiles: TravelProfiles, i: Any, j: Any, time: Any) -> int:
    (a, b, c, d), edges = _phases(profiles, i, j), profiles.edges
    first = _period(edges, time)
    time, middle = _forth(profiles, a, b, time, first)
    last = _forth(profiles, c, d, time, middle)[1]
    time = min(edges[middle + 1] - 1, _back(profiles, c, d, edges[last + 1] - 1, last)[0])
    return int(min(edges[first + 1] - 1, _back(profiles, a, b, time, middle)[0]))


@inlined
def _period(edges: Ints, time: Any) -> Any:
    low, count = np.int64(0), len(edges) - 1
    while count > 1:
        half = count >> 1
        low, count = low + half * (edges[np.uint64(low + half)] <= time), count - half
    return low


@inlined
def _forth(profiles: TravelProfiles, i: Any, j: Any, time: Any, period: Any) -> tuple[Any, Any]:
    """When one entry of `times` ends, and in which period."""
    edges, times, i, j = profiles.edges, profiles.times, np.uint64(i), np.uint64(j)
    pace = times[i, j, np.uint64(period)]
    time += pace
    while period + 2 < len(edges) and time >= edges[np.uint64(period + 1)]:
        period += 1
        begins, before, pace = edges[np.uint64(period)], pace, times[i, j, np.uint64(period)]
        time = begins + _scaled(time - begins, pace, before, np.int64(0))
    return time, period


@inlined
def _back(profiles: TravelProfiles, i: Any, j: Any, time: Any, period: Any) -> tuple[Any, Any]:
    """The last beginning of one entry of `times` that ends by `time`, and its period."""
    edges, times, i, j = profiles.edges, profiles.times, np.uint64(i), np.uint64(j)
    pace = times[i, j, np.uint64(period)]
    while period > 0 and time - pace < edges[np.uint64(period)]:
        begins, later = edges[np.uint64(period)], pace
        period -= 1
        pace = times[i, j, np.uint64(period)]
        time = begins + _scaled(time - begins + 1, pace, later, later - 1) - 1
    return time - pace, period


@inlined
def _scaled(part: Any, to: Any, whole: Any, extra: Any) -> Any:
    """`(part * to + extra) // whole`, for a part of the whole. The product may wrap around; the remainder cannot."""
    guess = np.int64(np.float64(part) * to / whole)
    rest = np.int64(np.uint64(part) * np.uint64(to) - np.uint64(guess) * np.uint64(whole)) + extra
    return guess + (rest >= whole) + (rest >= 2 * whole) - (rest < 0)


@compiled
def each_leg(profiles: TravelProfiles, tails: Ints, heads: Ints, times: Ints, backwards: bool) -> None:
    """Replace each time by the arrival for it, or going `backwards` by the latest departure."""
    for leg in range(len(times)):
        i, j, time = tails[leg], heads[leg], times[leg]
        times[leg] = _departure(profiles, i, j, time) if backwards else _arrival(profiles, i, j, time)
