"""One change changes one thing: what runs depends on the instance and the settings' values alone."""

import importlib
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bucketcut
from bucketcut import Config, Cut, hookimpl, plugins
from bucketcut.generate import generate
from bucketcut.plugging.catalogue import catalogue
from bucketcut.plugging.kinds import KINDS
from bucketcut.plugging.registry import Registry
from bucketcut.plugging.setup import configure
from tests.searching import seeded

ON_BUCKETS = {"labels": {"dynamic_programme": 0, "width": 2}}
SETTINGS = [
    {},
    {"options": ON_BUCKETS},
    {"options": ON_BUCKETS, "heuristics": [], "cuts": [], "refiners": [], "splitters": []},
    {"options": ON_BUCKETS, "objective": "duration"},
    {"preset": "thesis"},
    {"preset": "thesis", "bucketer": "single", "heuristics": [], "node_limit": 20},
    {"preset": "refined", "root_only": True, "options": {"labels": {"rounds": 6}, "iterative": {"size": 9000}}},
    {"engine": "infeasible-path", "node_limit": 20},
    {"engine": "time-layers", "node_limit": 20, "threads": 2},
    {"engine": "layered-graph", "node_limit": 10, "threads": 2},
]


def with_lunch(stops, seed):
    """Each third stop closes in the middle of its window."""
    exact = generate(stops, width=160, seed=seed).exact
    windows = [
        [(opens, (opens + closes) // 2 - 12), ((opens + closes) // 2 + 12, closes)]
        if stop % 3 == 1 and closes - opens > 40
        else (opens, closes)
        for stop, (opens, closes) in enumerate(zip(exact.release.tolist(), exact.deadline.tolist(), strict=True))
    ]
    return bucketcut.Instance(exact.travel, windows)


INSTANCES = st.one_of(
    st.builds(generate, st.integers(8, 18), width=st.sampled_from([40, 150]), seed=st.integers(0, 99)),
    st.builds(with_lunch, st.integers(8, 14), st.integers(0, 99)),
)


def work(result):
    rounds = [(each.bound, each.bucket_arcs, each.work, sum(each.cuts.values())) for each in result.rounds]
    sizes = result.arcs, result.buckets, result.bucket_arcs
    return result.engine, result.labels, result.tree_nodes, sizes, result.root_bound, result.bound, result.tour, rounds


class Idle:
    """It takes all that it is offered, and uses up random numbers."""

    @hookimpl
    def reduce_nodes(self, problem): ...
    @hookimpl
    def split_buckets(self, problem, buckets, budget): ...
    @hookimpl
    def reduce_buckets(self, graph): ...
    @hookimpl
    def separate(self, graph, flow, duals, depth): ...
    @hookimpl
    def refine_buckets(self, graph, flow, duals, budget): ...
    @hookimpl
    def branch(self, graph, flow, probe, duals, depth): ...
    @hookimpl
    def find_tours(self, problem, best, rng, flow, duals):
        rng.random(7)


def passing_on(hook):
    def wrapper(self):
        return (yield)

    return hookimpl(wrapper=True, specname=hook)(wrapper)


Transparent = type("Transparent", (), {kind.hook: passing_on(kind.hook) for kind in KINDS})


@pytest.mark.parametrize("chosen", SETTINGS, ids=str)
@seeded(5)
@given(instance=INSTANCES)
def test_idle_plugins_default_options_and_a_replay_leave_every_count_as_it_was(chosen, instance):
    result = bucketcut.solve(instance, **chosen)
    spelt_out = {row["name"]: row["options"] for row in catalogue(configure(**chosen))["plugins"] if row["options"]}
    assert work(bucketcut.solve(instance, plugins=[Idle], **chosen)) == work(result)
    assert work(bucketcut.solve(instance, plugins=[Transparent], **chosen)) == work(result)
    assert work(bucketcut.solve(instance, **chosen | {"options": spelt_out})) == work(result)
    assert work(bucketcut.solve(instance, config=result.config)) == work(result)


def test_an_idle_splitter_leaves_loose_windows_to_the_same_engine():
    day = generate(30, kind="day", share=0)
    result = bucketcut.solve(day)
    assert result.engine == "layered-graph"
    assert work(bucketcut.solve(day, plugins=[Idle])) == work(result)


def test_an_idle_separator_between_two_that_go_together_does_not_part_them():
    instance, chosen = (
        generate(18, width=150),
        {"preset": "thesis", "root_only": True, "bucketer": "single", "splitters": []},
    )
    plain = bucketcut.solve(instance, cuts=["tournament", "subtour"], together=["tournament", "subtour"], **chosen)
    assert len(plain.rounds[0].cuts) == 2
    config = plain.config | {"cuts": ["tournament", "idle", "subtour"]}
    assert work(bucketcut.solve(instance, config=config, plugins=[Idle])) == work(plain)


def test_holes_go_only_once_a_plugin_that_knows_none_makes_a_claim_and_the_result_says_so():
    class Unaware:
        @hookimpl
        def separate(self, graph):
            yield Cut.at_least(1, bucket_arcs=graph.tail_node == 1)

    class Aware(Unaware):
        handles = ("gaps",)

    instance, chosen = with_lunch(14, 3), {"preset": "compare", "root_only": True, "bucketer": "single"}
    plain, aware, unaware = (bucketcut.solve(instance, plugins=given, **chosen) for given in ([], [Aware], [Unaware]))
    assert work(aware) == work(plain)
    assert unaware.buckets == instance.size + 1 < plain.buckets
    assert ["without holes" in " ".join(result.remarks) for result in (aware, unaware)] == [False, True]
    assert bucketcut.solve(instance, preset="compare", plugins=[Unaware]).cost == bucketcut.solve(instance).cost


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    """Every built-in, from a copy of their folder in another package, under another name."""
    folder = tmp_path_factory.mktemp("elsewhere")
    shutil.copytree(plugins.__path__[0], folder / "strangers", ignore=shutil.ignore_patterns("__pycache__"))
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        found = {}
        for plugin in Registry().built_ins():
            module = importlib.import_module(plugin.source.__module__.replace("bucketcut.plugins", "strangers"))
            assert Path(module.__file__).is_relative_to(folder)
            found[plugin.name] = type("Copy", (getattr(module, plugin.source.__name__),), {"name": f"my-{plugin.name}"})
        yield found


@pytest.mark.parametrize("chosen", [{"engine": "labels", "options": ON_BUCKETS}, {"preset": "thesis"}], ids=str)
@pytest.mark.parametrize("instance", [generate(18, width=150, seed=4), with_lunch(14, 3)], ids=["plain", "lunch"])
def test_the_built_ins_copied_into_another_package_do_exactly_the_same_work(copies, chosen, instance):
    result = bucketcut.solve(instance, **chosen | {"heuristics": []})
    used = [figures.name for figures in (*result.plugins, *result.engines)]

    def renamed(value):
        if isinstance(value, dict):
            return {renamed(key): item for key, item in value.items() if key in used}
        return list(map(renamed, value)) if isinstance(value, list) else f"my-{value}" if value in used else value

    config = {key: renamed(value) for key, value in result.config.items()}
    again = bucketcut.solve(instance, config=config, plugins=[copies[name] for name in used])
    assert again.engine == f"my-{result.engine}"
    assert work(again)[1:] == work(result)[1:]


def test_an_engine_can_hand_over_to_one_that_is_given_which_is_then_audited():
    class Outer:
        @hookimpl
        def solve(self, search):
            for _ in search.delegate("inner"):
                pass

    class Inner:
        def __init__(self, bound: float = 0):
            self.bound = bound

        @hookimpl
        def solve(self, search):
            search.count(iterations=2, share=0.25)
            search.offer_bound(self.bound)

    instance, chosen = generate(8), {"plugins": [Outer, Inner], "engine": "outer"}
    result = bucketcut.solve(instance, **chosen)
    assert (result.engine, result.trusted_plugins) == ("inner", ("outer", "inner"))
    assert result.engines[-1].effects == {"iterations": 2, "share": 0.25}
    assert result.config["options"]["inner"] == {"bound": 0}
    with pytest.raises(bucketcut.LostTourError, match="'inner'"):
        bucketcut.solve(instance, options={"inner": {"bound": 1e9}}, heuristics=[], **chosen)
    with pytest.raises(bucketcut.BucketcutError, match="'inner' does not handle the makespan"):
        bucketcut.solve(
            instance, engine="outer", objective="makespan", heuristics=[], plugins=[Inner, handling(Outer, "makespan")]
        )


def handling(engine, *needs):
    return type(engine.__name__, (engine,), {"handles": needs})


@pytest.mark.parametrize("kind", ["splitter", "bucket-rule", "separator", "refiner", "branching"])
def test_a_plugin_that_was_never_called_runs_under_the_settings_that_the_remark_names(kind):
    instance = generate(20, width=100, seed=1)
    (remark,) = (each for each in bucketcut.solve(instance, plugins=[Idle]).remarks if each.startswith(f"the {kind} "))
    flags = [flag.split() for flag in remark.partition("it runs under")[2].split(" --")[1:]]
    chosen = {flag[0].replace("-", "_"): flag[1] if flag[1:] else True for flag in flags}
    result = bucketcut.solve(instance, plugins=[Idle], **chosen | ({"cuts": []} if "cuts" in chosen else {}))
    assert sum(figures.calls for figures in result.plugins if (figures.name, figures.kind) == ("idle", kind))


@pytest.mark.parametrize(("former", "present"), [("memory", "neighbours"), ("outright", "dynamic_programme")])
def test_of_an_options_two_names_the_last_one_given_counts(former, present):
    def value(*layers):
        config = Config.preset("refined")
        for layer in layers:
            config = config.updated(options={"labels": layer})
        stored = configure(config=config).resolved()
        assert configure(config=stored).resolved()["options"] == stored["options"]
        return stored["options"]["labels"][former]

    assert [value(), value({former: 5}), value({former: 5}, {present: 6}), value({present: 6}, {former: 7})] == [
        0,
        5,
        6,
        7,
    ]


def test_options_that_cannot_take_effect_are_remarked_on_unless_they_are_the_defaults():
    def remarks(**options):
        return " ".join(bucketcut.solve(generate(8), options=options).remarks)

    assert "'scip' had no effect" in remarks(scip={"beam": 3})
    assert "'uniform' was never called" in remarks(uniform={"count": 3})
    assert remarks(scip={"beam": 5000}, uniform={"size": 50_000}) == ""


def test_no_node_at_all_stops_labels_after_its_root():
    result = bucketcut.solve(generate(40, kind="uniform-easy"), engine="labels", node_limit=0, heuristics=[])
    assert (result.stopped, result.labels, result.root_finished) == ("nodes", 0, True)
    assert result.bound >= np.floor(result.root_bound)
