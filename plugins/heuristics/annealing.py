"""Simulated annealing over the local optima of a problem, or of a stretch of one of its tours."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from bucketcut import Problem
from bucketcut.toolkit import Bools, Floats, Ints, closure, compiled

from .inner import whole
from .moves import descend
from .ruin_recreate import recreate, ruin, take_out, uniform
from .timing import COLUMNS, FINISH, LATEST, LEAVE, PLACE, START, Profiles, Terms, sum_up, value_and_warp

NEAR = 8
MOST_TAKEN = 30
COOLING = 0.15  # the last temperature of a run, as a share of the first
BATCH_WORK = 150_000  # nodes × iterations between two returns to Python
CHEAPEST_WARP, DEAREST_WARP = 0.05, 1e3  # times the usual ratio of cost to time
DEPARTURES = 32  # among which a run chooses, where travel changes over the day
WAITING_PRICES = 0.95, 0.95, 0.7  # below 1, travel leads across the plateaus of a time objective
FULL_PRICE = 1 - 1e-6  # of waiting, at which travel only breaks ties
FAR = 2**61


class Annealing:
    """`best` is the least late tour of the last run, and the best of those. `least` holds its warp and value."""

    def __init__(self, problem: Problem, rng: Generator) -> None:
        size, allowed = problem.size, problem.allowed
        self.problem, self.best, self.least = problem, np.arange(size), (0.0, 0.0)
        self._near, self._scale = _nearest(np.where(allowed, problem.cost, np.inf))
        self._cheapest = self._near
        time_scale = _nearest(np.where(allowed, problem.travel, np.inf))[1]
        self._usual_price = self._price = self._scale / time_scale
        unknown = ~allowed & (problem.cost == 0)
        cost = np.where(unknown, problem.cost.max(axis=1, keepdims=True), problem.cost)
        self._arcs = np.stack((cost, problem.travel, ~allowed * math.ceil(time_scale)), axis=-1)
        self._windows = _windows(problem)
        earlier = np.zeros((size + 1, -(-size // 64) * 64), dtype=bool)
        earlier[:size, :size] = closure(problem.precedes).T
        self._earlier = np.packbits(earlier, axis=1, bitorder="little").view("<i8")
        self._sums = np.zeros((size, COLUMNS), dtype=np.int64)
        self._sums[0, [START, LEAVE]] = self._windows[0, :2]
        self._sums[-1, [FINISH, LATEST]] = self._windows[-1, :2]
        self._rng, self._random = rng, rng.integers(1, 2**31 - 1, size=1)

    @property
    def warp(self) -> int:
        return int(self.least[0])

    def prefer(self, weights: Floats | None) -> None:
        """From now on, the arcs of least weight count as near, or else the cheapest."""
        self._near = self._cheapest if weights is None else _nearest(weights)[0]

    def run(self, start: Ints, iterations: int, temperature: float, until_on_time: bool = False) -> Iterator[None]:
        """Mend any order of the nodes and ruin and recreate it so many times, with a pause after each batch."""
        problem, tour = self.problem, start.copy()
        self.best, least = start.copy(), np.full(2, np.inf)
        if problem.profiles and problem.latest_departure:
            self._sums[0, START] = self._some_departure(start)
        batch, cooling = BATCH_WORK // problem.size + 1, COOLING ** (1 / max(iterations, 1))
        prices = self._usual_price * CHEAPEST_WARP, self._usual_price * DEAREST_WARP
        if until_on_time:
            prices, temperature = (prices[1], prices[1]), temperature * DEAREST_WARP
        waiting_price = 0.0 if problem.objective == "cost" else float(self._rng.choice(WAITING_PRICES))
        tables = self._sums, self._arcs, problem.profiles, self._windows, self._earlier, self._near
        for done in range(0, iterations + 1, batch):
            terms = max(self._price, prices[0]), waiting_price, int(problem.longest)
            schedule = done, min(done + batch, iterations + 1), temperature * self._scale * cooling**done, cooling
            scratch = np.zeros((2, problem.size), dtype=np.int64), np.zeros((2, problem.size), dtype=bool)
            price = _anneal(tour, self.best, least, schedule, prices, terms, *tables, *scratch, self._random)
            self.least = float(least[0]), float(least[1])
            if not until_on_time:
                self._price = price
            yield
            if until_on_time and not self.warp:
                return

    def _some_departure(self, tour: Ints) -> int:
        """Legs keep the times that they take from this departure, so runs try the better half of those on time."""
        problem = self.problem
        departures = np.linspace(0, problem.latest_departure, DEPARTURES).astype(np.int64)
        times = problem.service_times(tour, departures)
        fits = (times[:, 1:] <= problem.deadline[tour[1:]]).all(axis=1)
        ranked = departures[fits][np.argsort((times[:, -1] - departures)[fits], kind="stable")]
        return int(ranked[int(self._rng.random() ** 3 * len(ranked) / 2)]) if len(ranked) else 0


def _nearest(weights: Floats) -> tuple[Ints, float]:
    """Each node's lightest arcs, filled up with itself, and the usual spread of their weights."""
    count, nodes = min(NEAR, len(weights)), np.arange(len(weights))[:, None]
    near = np.argsort(weights, axis=1, kind="stable")[:, :count]
    least = weights[nodes, near]
    near = np.where(least < np.inf, near, nodes)
    rows = least[least[:, 0] < np.inf]
    extra = rows - rows[:, :1]
    extra = np.sort(extra[(extra > 0) & (extra < np.inf)])
    return np.ascontiguousarray(near), float(extra[len(extra) // 2]) if len(extra) else 1.0


def _windows(problem: Problem) -> Ints:
    nodes = problem.closed_periods[:, 0]
    rank = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    windows = np.full((problem.size, 4 + 2 * rank.max(initial=-1)), FAR)
    windows[:, 0], windows[:, 1] = problem.release, problem.deadline
    windows[0, 1] += problem.latest_departure
    windows[nodes, 2 + 2 * rank], windows[nodes, 3 + 2 * rank] = problem.closed_periods[:, 1:].T
    return windows


@compiled
def _anneal(
    tour: Ints,
    best: Ints,
    least: Floats,
    schedule: tuple[int, int, float, float],
    prices: tuple[float, float],
    terms: Terms,
    sums: Ints,
    arcs: Ints,
    profiles: Profiles,
    windows: Ints,
    earlier: Ints,
    near: Ints,
    orders: Ints,
    marks: Bools,
    random: Ints,
) -> float:
    """Ruin and recreate, descend, and accept or go back. Return the price of time warp.

    `least` holds the best tour's warp and value. Iteration 0 only mends the order given. The price rises while the tour
    is late and falls while it is not; where it is fixed, the first tour on time ends the batch.
    """
    (first, last, temperature, cooling), size, one = schedule, len(tour), whole(1)
    trial, spare, out, active = orders[0], orders[1], marks[0], marks[1]
    price, stale = terms[0], True
    value, warp = np.inf, 0
    for iteration in range(first, last):
        terms = (price if iteration else prices[1], terms[1], terms[2])
        if stale:
            for place in range(size):
                trial[place] = tour[place]
            sum_up(trial, one, size - 2, size, sums, arcs, profiles, windows)
        value, warp = value_and_warp(sums, terms)
        stale, temperature = True, temperature * cooling
        scrambled = iteration == 0 or ruin(trial, out, spare, sums, near, random)
        taken = take_out(trial, out, scrambled, spare, sums, arcs, profiles, windows, earlier)
        if iteration and taken > MOST_TAKEN:
            continue
        recreate(trial, spare, taken, sums, arcs, profiles, windows, earlier, terms, random)
        for place in range(size - 1):
            if iteration == 0 or abs(sums[tour[place + 1], PLACE] - sums[tour[place], PLACE]) != 1:
                active[tour[place]] = active[tour[place + 1]] = True
        descend(trial, active, spare, sums, arcs, profiles, windows, earlier, near, terms)
        new_value, new_warp = value_and_warp(sums, terms)
        objective = value_and_warp(sums, (0.0, FULL_PRICE if terms[1] else 0.0, terms[2]))[0]
        if new_warp < least[0] or (new_warp == least[0] and objective < least[1]):
            least[0], least[1] = new_warp, objective
            for place in range(size):
                best[place] = trial[place]
        if iteration == 0 or new_value <= value - temperature * math.log(uniform(random)):
            stale, warp = False, new_warp
            for place in range(size):
                tour[place] = trial[place]
        if prices[0] == prices[1] and not new_warp:
            break
        price = min(max(price * (1.1 if warp else 0.98), prices[0]), prices[1])
    return price
