"""Labels on the graph that the LP in time layers leaves, against enumeration."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut import Buckets, Flow, PluginError, hookimpl
from bucketcut.generate import generate
from bucketcut.plugins.engines import auto
from bucketcut.plugins.engines.branch_and_cut import steps
from bucketcut.system.limits import Exhausted
from bucketcut.testing import feasible_tours, instances, optimum
from tests.plugins.engines.test_branch_and_cut import feasible, time_dependent, with_closed_periods
from tests.plugins.engines.test_exactness import random_settings
from tests.searching import seeded, started

DAY = generate(50, kind="day", share=0.1, seed=0)


class FirstOffer:
    """Labels alone go on from the first formulation that is offered."""

    handles = ("several-windows", "time-dependent", "makespan", "duration")

    @hookimpl
    def solve(self, search):
        formulation = next(report.formulation for report in search.delegate("time-layers") if report.formulation)
        yield from (0.0 for _ in search.delegate("labels", formulation))


def early_offers():
    return patch.multiple(steps, SLOW_ROUNDS=0, SLOW=np.inf, ON_A_PLATEAU=np.inf)


@pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
@seeded()
@given(instance=feasible | with_closed_periods | time_dependent, rank=st.integers(0, 20))
def test_the_offered_formulation_holds_every_improving_tour(objective, instance, rank):
    run, search = started(instance, objective=objective, cuts=["general-pi", "general-sigma"])
    values = {tour: run.translation.value(tour) for tour in map(run.translation.to_nodes, feasible_tours(instance))}
    run.bounds.offer(sorted(values, key=values.get)[: rank + 1][-1])
    try:
        with early_offers():
            formulation = next(report.formulation for report in search.delegate("time-layers") if report.formulation)
    except Exhausted:
        assert search.cutoff < min(values.values())
        return
    graph = formulation.graph
    for tour in (tour for tour, value in values.items() if value <= search.cutoff):
        flow = Flow(graph, np.bincount(graph.bucket_path(tour), minlength=len(graph.tail)))
        assert all(cut.violation(flow) < 1e-9 for cut in formulation.cuts)


@pytest.mark.parametrize("objective", ["cost", "makespan", "duration"])
@seeded(80)
@given(instance=instances(8, 5) | instances(6, 4, several_windows=True), seed=st.integers(0, 2**32))
def test_labels_on_the_offered_formulation_give_the_optimum(objective, instance, seed):
    with early_offers():
        result = bucketcut.solve(instance, objective=objective, plugins=[FirstOffer], **random_settings(seed))
    assert (result.cost, result.stopped) == (optimum(instance, objective), None)


def test_labels_start_from_the_bound_of_the_lp_and_build_no_other_buckets():
    result = bucketcut.solve(DAY, plugins=[FirstOffer])
    assert (result.status, result.engine) == ("optimal", "labels")
    assert result.cost == bucketcut.solve(DAY, engine="infeasible-path").cost
    *_, last = (each for each in result.rounds if each.engine == "time-layers")
    first = next(each for each in result.rounds if each.engine == "labels")
    assert first.bound > 0.995 * last.bound
    assert first.bucket_arcs < last.bucket_arcs
    assert [each.calls for each in result.plugins if each.kind in ("bucketer", "splitter", "refiner")] == [0, 0, 0]


@pytest.mark.parametrize("threads", [1, 2])
def test_auto_hands_the_layers_to_labels_where_windows_are_no_slots_and_repeats(threads):
    with patch.object(auto, "_is_day", return_value=False):
        first, second = (bucketcut.solve(DAY, threads=threads) for _ in range(2))
    assert (first.status, first.engine) == ("optimal", "labels")
    assert not any(each.calls for each in first.plugins if each.kind == "bucketer")
    assert (first.tour, first.labels, first.tree_nodes) == (second.tour, second.labels, second.tree_nodes)


def test_labels_drop_the_arcs_that_another_engine_fixes_meanwhile():
    _, search = started(generate(12, width=300), preset="default", root_only=True, node_rules=[], refiners=[])
    reports = search.delegate("labels")
    next(reports)
    kept = np.add.outer(*[np.arange(search.problem.size)] * 2) % 4 > 0
    assert (search.graph().allowed > kept).any()
    search.offer_arcs(kept)
    next(reports)
    assert not (search.graph().allowed > kept).any()


def test_only_an_offered_formulation_can_be_handed_on():
    class Careless:
        @hookimpl
        def solve(self, search):
            list(search.delegate("labels", search.graph_of(Buckets.whole(search.problem))))

    with pytest.raises(PluginError, match="only a formulation from an engine's report"):
        bucketcut.solve(generate(5), preset="empty", plugins=[Careless])
