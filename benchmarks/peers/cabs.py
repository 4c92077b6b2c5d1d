"""didppy's complete anytime beam search: time as a resource, reachability constraints, cheapest-arc bounds."""

import didppy as dp

from benchmarks.peers.data import Path


def solve(path: Path, seconds: float, threads: int) -> tuple[list[int] | None, bool]:
    nodes, customers, end = range(path.end + 1), range(1, path.end), path.end
    model = dp.Model()
    node = model.add_object_type(number=len(nodes))
    unvisited = model.add_set_var(object_type=node, target=list(customers))
    here = model.add_element_var(object_type=node, target=0)
    now = model.add_int_resource_var(target=path.release[0], less_is_better=True)
    travel, shortest, cost = (model.add_int_table(table) for table in (path.travel, path.shortest, path.cost))
    arcs = set(path.arcs)
    exists = model.add_bool_table([[(i, j) in arcs for j in nodes] for i in nodes])

    for j in range(1, end + 1):
        arrival = now + travel[here, j]
        due = unvisited.is_empty() if j == end else unvisited.contains(j)
        visit = dp.Transition(
            name=str(j),
            cost=cost[here, j] + dp.IntExpr.state_cost(),
            preconditions=[due, exists[here, j], arrival <= path.deadline[j]],
            effects=[(unvisited, unvisited.remove(j)), (here, j), (now, dp.max(arrival, path.release[j]))],
        )
        model.add_transition(visit)
    model.add_base_case([here == end])
    for j in customers:
        model.add_state_constr(~unvisited.contains(j) | (now + shortest[here, j] <= path.deadline[j]))

    into = [min((path.cost[i][j] for i in nodes if (i, j) in arcs), default=0) for j in nodes]
    out_of = [min((path.cost[i][j] for j in nodes if (i, j) in arcs), default=0) for i in nodes]
    cheapest_in, cheapest_out = model.add_int_table(into), model.add_int_table(out_of)
    model.add_dual_bound(cheapest_in[unvisited] + (here != end).if_then_else(into[end], 0))
    model.add_dual_bound(cheapest_out[unvisited] + cheapest_out[here])

    found = dp.CABS(model, time_limit=seconds, threads=threads, quiet=True).search()
    if found.cost is None:
        return None, False
    return [0, *(int(step.name) for step in found.transitions)], found.is_optimal
