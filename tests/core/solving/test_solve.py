import _thread
import signal
import threading

import numpy as np
import pytest

import bucketcut
from bucketcut import Buckets, Cut, InputError, NodeReduction, PluginError, SizeError, hookimpl
from bucketcut.generate import generate
from bucketcut.model.translation import Translation
from bucketcut.plugging.setup import configure
from bucketcut.plugins.engines.layered.layers import binding_times
from bucketcut.search.run import Run
from bucketcut.system.limits import OF_CALLING_SOLVE, MemoryShort, Stopped
from bucketcut.toolkit import late_paths, minimum_cuts

WIDE = generate(16, width=100, seed=2)
BEST = bucketcut.solve(WIDE)
ON_BUCKETS = {"labels": {"dynamic_programme": 0}}
SLOWLY = {
    "preset": "thesis",
    "bucketer": "single",
    "heuristics": [],
    "options": {"labels": {"width": 1, "dynamic_programme": 0}},
}


class Stuck:
    """A bucket rule that does not come back until it is released."""

    def __init__(self, on_entry=lambda: None):
        self.released, self.on_entry = threading.Event(), on_entry

    @hookimpl
    def reduce_buckets(self, graph):
        self.on_entry()
        assert self.released.wait(120), "the solve was never stopped"


@pytest.fixture
def stuck():
    rule = Stuck()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores Ctrl-C
    yield rule
    signal.signal(signal.SIGINT, before)
    rule.released.set()


def test_ctrl_c_in_a_stuck_plugin_gives_the_best_tour_and_a_valid_bound(stuck):
    stuck.on_entry = _thread.interrupt_main
    result = bucketcut.solve(WIDE, plugins=[stuck], options=ON_BUCKETS)
    assert (result.status, result.stopped) == ("feasible", "interrupt")
    assert result.bound <= BEST.cost <= result.cost


def test_the_time_limit_ends_a_stuck_plugin(stuck):
    result = bucketcut.solve(WIDE, plugins=[stuck], options=ON_BUCKETS, time_limit=0.2, start=BEST.tour)
    assert (result.status, result.stopped, result.tour) == ("feasible", "time", BEST.tour)


@pytest.mark.parametrize(
    "search", [lambda flow: minimum_cuts(flow, 1, 2, merge=False), lambda flow: late_paths(flow, [0], [0])]
)
def test_the_toolkit_stops_with_the_solve_although_its_plugin_yields_nothing(search):
    flows = []

    class Silent:
        @hookimpl
        def separate(self, flow):
            flows.append(flow)
            OF_CALLING_SOLVE.get().stop("time")
            with pytest.raises(Stopped):
                list(search(flow))
            flows.append(flow)

    result = bucketcut.solve(WIDE, preset="empty", engine="scip", root_only=True, plugins=[Silent()])
    assert (result.stopped, len(flows)) == ("time", 2)
    list(search(flows[0]))  # outside a solve, nothing stops it


@pytest.mark.parametrize("engine", ["labels", "scip"])
def test_stopping_at_any_checkpoint_leaves_a_valid_bound(engine, monkeypatch):
    checkpoint, left, statuses = bucketcut.system.limits.Limits.checkpoint, [0], set()

    def counted(limits):
        left[0] -= 1
        if left[0] < 0:
            limits.stop("time")
        checkpoint(limits)

    monkeypatch.setattr("bucketcut.system.limits.Limits.checkpoint", counted)
    for allowed in [0, *np.geomspace(5, 50_000, 25).astype(int)]:
        left[0] = allowed
        result = bucketcut.solve(WIDE, engine=engine, **SLOWLY)
        assert result.bound <= BEST.cost <= (result.cost or BEST.cost)
        assert (result.stopped is None) == (result.status == "optimal")
        statuses.add(result.status)
        if result.status == "optimal":
            break
    assert {"unknown", "optimal"} <= statuses


def test_the_memory_limit_stops_the_solve_with_its_tour(stuck):
    result = bucketcut.solve(WIDE, memory_limit=1, start=BEST.tour, plugins=[stuck], options=ON_BUCKETS)
    assert (result.status, result.stopped) == ("feasible", "memory")


@pytest.mark.parametrize(
    ("engine", "ending"), [("auto", ("optimal", "infeasible-path", None)), ("labels", ("unknown", "labels", "memory"))]
)
def test_labels_hand_over_when_memory_runs_short(engine, ending, monkeypatch):
    def short(*_):
        raise MemoryShort

    monkeypatch.setattr("bucketcut.plugins.engines.labels.searches.beam_search", short)
    result = bucketcut.solve(WIDE, engine=engine, heuristics=[], options=ON_BUCKETS)
    assert (result.status, result.engine, result.stopped) == ending
    assert result.cost in (None, BEST.cost)


def test_only_a_customers_own_release_and_deadline_count_as_binding():
    def binding(window):
        instance = bucketcut.Instance([[0, 5, 5], [5, 0, 5], [5, 5, 0]], [(0, 20), window, (0, 20)])
        return [len(times) for times in binding_times(Translation(instance).problem())]

    assert [binding((0, 20)), binding((5, 15)), binding((0, 5)), binding((10, 20))] == [[0, 0], [0, 0], [0, 1], [1, 0]]


def test_a_tour_without_windows_is_solved_in_arcs():
    result = bucketcut.solve(bucketcut.Instance(generate(30).exact.travel))
    assert (result.status, result.engine) == ("optimal", "infeasible-path")


@pytest.mark.parametrize("engine", ["labels", "scip"])
def test_a_run_repeats_exactly(engine):
    def trace():
        result = bucketcut.solve(WIDE, engine=engine, seed=5, **SLOWLY)
        steps = [(moment.bound, moment.cost) for moment in result.timeline]
        return (
            result.tour,
            result.root_bound,
            result.labels,
            result.tree_nodes,
            steps,
            [p.effects for p in result.plugins],
        )

    assert trace() == trace()


def test_separation_ends_with_the_first_family_that_finds_a_cut():
    def calls(**chosen):
        result = bucketcut.solve(WIDE, preset="thesis", root_only=True, cuts=["subtour", "tournament"], **chosen)
        return [plugin.calls for plugin in result.plugins if plugin.kind == "separator"]

    first, second = calls()
    assert first > second > 0
    assert len(set(calls(separation="all"))) == len(set(calls(together=["subtour", "tournament"]))) == 1


def test_separators_run_at_tree_nodes_and_their_failures_get_out_of_scip():
    class FailsInTheTree:
        @hookimpl
        def separate(self, flow):
            if flow.tolerance == 0.05:
                raise ZeroDivisionError("in the tree")

    with pytest.raises(PluginError, match="'fails-in-the-tree' failed in separate: ZeroDivisionError: in the tree"):
        bucketcut.solve(WIDE, cuts=[], **SLOWLY, plugins=[FailsInTheTree])


@pytest.mark.parametrize(
    ("hook", "answer", "message"),
    [
        ("reduce_nodes", [1], "expected NodeReduction, not list"),
        ("reduce_nodes", NodeReduction(release=[0]), r"release has shape \(1,\)"),
        ("make_buckets", Buckets([0], [0], [0]), "node 1 has no bucket"),
        ("make_buckets", Buckets([1], [0], [10**9]), "leaves the window"),
        ("separate", [Cut.at_least(1, arcs=[(0, 99)])], "names a node outside"),
        ("separate", [Cut.at_least(1, bucket_arcs=[-1])], "names a bucket arc outside"),
        ("find_tours", [[0, 1, 2]], "visit each node once"),
        ("find_tours", [[0.5]], "whole numbers"),
    ],
)
def test_a_malformed_answer_names_the_plugin(hook, answer, message):
    plugin = type("Sloppy", (), {hook: hookimpl(specname=hook)(lambda self: answer)})
    with pytest.raises(PluginError, match=f"plugin 'sloppy' gave a malformed answer from {hook}: .*{message}"):
        bucketcut.solve(WIDE, preset="thesis", root_only=hook == "separate", plugins=[plugin])


def test_plugins_cannot_write_to_what_they_are_given():
    class Vandal:
        @hookimpl
        def reduce_nodes(self, problem):
            problem.deadline[1] = 0

    with pytest.raises(PluginError, match="read-only"):
        bucketcut.solve(WIDE, plugins=[Vandal])


def test_a_strategy_past_the_size_limit_is_refused_before_it_takes_the_memory():
    instance = bucketcut.Instance([[0, 10**11 + 1, 10**11]] * 3, [(0, 10**12), (0, 15 * 10**10), (0, 25 * 10**10)])
    with pytest.raises(SizeError, match=r"'time-indexed' is refused: .* size limit is 20,000,000"):
        bucketcut.solve(instance, preset="empty", engine="scip", bucketer="time-indexed")
    result = bucketcut.solve(instance, preset="empty", bucketer="time-indexed", options=ON_BUCKETS)
    assert (result.status, result.engine) == ("optimal", "infeasible-path")
    assert "'time-indexed' is refused" in result.remarks[0]
    assert "went on with coarser buckets or none, under 'infeasible-path'" in result.remarks[1]


@pytest.mark.parametrize("value", [-np.inf, np.nan])
def test_a_bound_that_is_no_number_changes_nothing(value):
    bounds = Run(WIDE, configure("empty")).bounds
    before = bounds.lower
    bounds.raise_bound(value, at_root=True)
    assert (bounds.lower, bounds.root_bound) == (before, None)


def test_an_infeasible_start_is_refused():
    with pytest.raises(InputError, match="the start tour is not feasible: stop"):
        bucketcut.solve(WIDE, start=BEST.tour[::-1])
