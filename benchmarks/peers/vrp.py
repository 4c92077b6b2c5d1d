"""PyVRP with one vehicle. It finds tours and proves nothing."""

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.peers.data import Path


def solve(path: Path, seconds: float) -> tuple[list[int] | None, bool]:
    customers, end = range(1, path.end), path.end
    locations = [pyvrp.Location(0, 0) for _ in path.stops]
    clients = [pyvrp.Client(location=j, tw_early=path.release[j], tw_late=path.deadline[j]) for j in customers]
    depots = [pyvrp.Depot(location=0), pyvrp.Depot(location=end)]
    vehicle = pyvrp.VehicleType(1, start_depot=0, end_depot=1, tw_early=path.release[0], tw_late=path.deadline[end])
    cost, travel = np.array(path.cost), np.array(path.travel)
    np.fill_diagonal(travel, 0)
    data = pyvrp.ProblemData(locations, clients, depots, [vehicle], [cost], [travel])
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=0, collect_stats=False, display=False).best
    if not best.is_feasible():
        return None, False
    return [0, *(customers[visit.idx] for visit in best.routes()[0] if visit.is_client()), end], False
