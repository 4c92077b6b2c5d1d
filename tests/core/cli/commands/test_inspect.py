import json
import re
from pathlib import Path

import attrs
import pytest
from hypothesis import example, given, settings
from pyscipopt import Model

import bucketcut
from bucketcut import Instance
from bucketcut.analysis.inspection import inspect_stages
from bucketcut.cli.main import run
from bucketcut.generate import generate
from bucketcut.output.linear_model import linear_model
from bucketcut.output.model_files import write_model
from bucketcut.plugging.setup import configure
from bucketcut.testing import instances, optimum
from tests.trees import gappy

TINY = str(Path(__file__).parents[4] / "instances" / "tiny.json")


# With two buckets a stop, the flow takes C, A, D, B at a cost of 26 and loses 2, 4 and 2. The best tour costs 30.
FIVE = Instance(
    [[0, 4, 4, 6, 3], [4, 0, 7, 7, 5], [4, 7, 0, 8, 4], [6, 7, 8, 0, 9], [3, 5, 4, 9, 0]],
    [(0, 45), (7, 17), (9, 20), (7, 23), (13, 32)],
)
HALVES = "--preset compare --bucketer uniform --set uniform.count=2 --set node_rules=[] --set bucket_rules=[]"


def solved(path, relaxed=False, without=()):
    model = Model()
    model.hideOutput()
    model.readProblem(str(path))
    for row in model.getConss():
        if row.name.startswith(without):
            model.delCons(row)
    if relaxed:
        model.relax()
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def test_the_stages_add_up_with_the_plugins_and_with_a_solve(capsys):
    assert run(["inspect", TINY, "--preset", "thesis", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    read, ruled, *_, last = found["stages"]
    assert (found["format"], read["arcs"], read["precedences"], ruled["precedences"]) == (1, 12, 0, 2)
    assert read["arcs"] - ruled["arcs"] == sum(plugin["effects"].get("arcs", 0) for plugin in found["plugins"])
    result = bucketcut.solve(bucketcut.read(TINY), preset="thesis", root_only=True)
    assert (last["arcs"], last["buckets"], last["bucket_arcs"]) == (result.arcs, result.buckets, result.bucket_arcs)


@pytest.mark.parametrize("engine", ["labels", "scip"])
def test_the_picture_has_every_layer_and_plain_names(engine, tmp_path, capsys):
    import matplotlib

    bucketcut.write(generate(12, width=100), file := tmp_path / "instance.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"names": [f"$\\{stop}$" for stop in range(12)]}))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert run(["inspect", str(file), "--engine", engine, "--plot", str(tmp_path / "p.svg")]) == 0
    picture, text = (tmp_path / "p.svg").read_text(), capsys.readouterr().out
    assert all(f">{label}" in picture for label in ("window as read", "buckets", "flow", "optimal tour", "$\\3$"))
    assert "root bound" in text
    assert "recorder" not in text


def test_the_picture_shows_the_time_lost_before_and_after_refining(tmp_path):
    import matplotlib

    bucketcut.write(FIVE, file := tmp_path / "five.json")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert run(["inspect", str(file), *HALVES.split(), "--enable", "iterative", "--plot", f"{tmp_path}/p.svg"]) == 0
    texts = re.findall(r">([^<]+)</text>", (tmp_path / "p.svg").read_text())
    before = texts.index("before refining: root bound 26")
    assert re.fullmatch(r"10 buckets, 29 bucket arcs, time lost [1-9][\d.]*", texts[before + 1])  # the LP has ties
    assert texts[texts.index("after refining: root bound 30") + 1].endswith("time lost 0")
    assert {"bucket arc", "time lost by rounding", "optimal tour, cost 30"} < set(texts)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_export_reads_back_whatever_the_names(suffix, tmp_path):
    names = ["End", "a: b >= 1", "é" * 300]
    bucketcut.write(Instance([[0, 1.5, 4], [2, 0, 1], [1, 3, 0]], names=names), tmp_path / "instance.json")
    assert run(["inspect", str(tmp_path / "instance.json"), "--export", str(target := tmp_path / f"m{suffix}")]) == 0
    assert solved(target) == pytest.approx(3.5)
    assert max(map(len, target.read_text("ascii").splitlines())) < 255


@settings(derandomize=True, max_examples=80, deadline=None)
@given(instances(max_stops=6))
@example(Instance([[0, 5, 5], [5, 0, 0], [5, 0, 0]]))  # a subtour that takes no time
def test_the_export_is_exact_with_no_help_from_the_plugins(tmp_path_factory, instance):
    inspection = inspect_stages(instance, configure("empty" if instance.size % 3 else "thesis"))
    best = optimum(instance)
    if inspection.graph is None:
        assert best is None
        return
    for name in ("m.lp", "m.mps"):
        write_model(
            path := tmp_path_factory.getbasetemp() / name, linear_model(inspection.graph, inspection.translation)
        )
        assert solved(path) == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_export_of_a_root_has_its_bound_and_loses_no_tour(suffix, tmp_path, capsys):
    bucketcut.write(instance := gappy(1), file := tmp_path / "instance.json")
    words = ["inspect", str(file), "--preset", "thesis", "--json", "--export", str(target := tmp_path / f"m{suffix}")]
    assert run(words) == 0
    without = solved(target, relaxed=True)
    assert run([*words, "--root"]) == 0
    bound = json.loads(capsys.readouterr().out.splitlines()[-1])["root_bound"]
    assert without + 0.1 < bound == pytest.approx(solved(target, True, ("time_", "rank_", "before_")), abs=1e-3)
    assert solved(target) == pytest.approx(optimum(instance))


def test_the_export_names_its_rows_and_columns_and_counts_its_cuts(tmp_path, capsys):
    bucketcut.write(FIVE, file := tmp_path / "five.json")
    words = [*HALVES.split(), "--cuts", "bucket-pi", "--root", "--json", "--export", str(tmp_path / "m.lp")]
    assert run(["inspect", str(file), *words]) == 0
    printed, model = capsys.readouterr(), (tmp_path / "m.lp").read_text()
    added = sum(plugin["effects"].get("cuts", 0) for plugin in json.loads(printed.out)["plugins"])
    families = re.findall(r"^ cut_(\w+)_\d+:", model, re.MULTILINE)
    assert set(families) == {"bucket_pi"}
    assert f"has {len(families)} of the {added} cuts" in printed.err
    assert "can lift the model's LP" in printed.err
    assert " 0 <= y_3_7to14_1_12to17 <= 1" in model
    assert " bucket_1_12to17:" in model


def test_the_export_refuses_what_it_cannot_hold():
    inspection = inspect_stages(bucketcut.read(TINY), configure("thesis"))
    for change, message in (({"gaps": [[1, 2, 5]]}, "one window a stop"), ({"objective": "makespan"}, "travel cost")):
        graph = attrs.evolve(inspection.graph, problem=attrs.evolve(inspection.graph.problem, **change))
        with pytest.raises(bucketcut.InputError, match=message):
            linear_model(graph, inspection.translation)


def test_the_export_overwrites_no_input(tmp_path, capsys):
    (file := tmp_path / "settings.lp").write_text("seed = 1")
    assert run(["inspect", TINY, "--config", str(file), "--export", str(file)]) == 2
    assert "would overwrite" in capsys.readouterr().err
    assert file.read_text() == "seed = 1"


def test_an_infeasible_instance_writes_nothing(tmp_path, capsys):
    assert run(["inspect", TINY, "--before", "A,B", "--export", str(tmp_path / "m.lp")]) == 1
    assert "no route is left after the node rules" in capsys.readouterr().out
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--export m.txt", "must end in one of .lp, .mps"),
        ("--set size_limit=1", "size limit"),
        ("--plot p.gif", ".png"),
    ],
)
def test_bad_input_is_refused(words, message, capsys):
    assert run(["inspect", TINY, *words.split()]) == 2
    assert message in capsys.readouterr().err
