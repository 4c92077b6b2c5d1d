import json
import subprocess
import sys
from pathlib import Path

import pytest

from bucketcut.cli.main import run

INSTANCES = Path(__file__).parents[4] / "instances"
TINY = str(INSTANCES / "tiny.json")
KEYS = {"format", "status", "cost", "bound", "root_bound", "tour", "arcs", "buckets", "bucket_arcs", "seconds"}


def solved(capsys, *arguments):
    status = run(["solve", *map(str, arguments), "--json"])
    return status, json.loads(capsys.readouterr().out)


def test_json_is_one_object_with_the_promised_keys(capsys):
    status, answer = solved(capsys, TINY)
    assert (status, answer["format"], answer["status"], answer["cost"], answer["bound"]) == (0, 1, "optimal", 17, 17)
    assert KEYS | {"schedule", "plugins", "config", "versions"} <= set(answer)
    assert [visit["stop"] for visit in answer["schedule"]] == answer["tour"]


def test_flags_reach_the_configuration(capsys):
    flags = "--preset thesis --engine labels --bucketer uniform --cuts subtour,tournament --disable triangle"
    more = "--enable node-pi --set uniform.count=2 --set separation=all --seed 3 --threads 2 --cutoff 17"
    config = solved(capsys, TINY, *flags.split(), *more.split())[1]["config"]
    assert (config["engine"], config["splitters"], config["cuts"]) == (
        "labels",
        [],
        ["subtour", "tournament", "node-pi"],
    )
    assert (config["options"]["uniform"]["count"], config["separation"], config["cutoff"]) == (2, "all", 17)
    assert solved(capsys, TINY, "--cuts", "none")[1]["config"]["cuts"] == []


@pytest.mark.parametrize(
    ("flags", "exit_status", "status", "stopped"),
    [
        ("--root-only", 0, "unknown", "root"),
        ("--time-limit 0", 1, "unknown", "time"),
        ("--cutoff 16", 1, "unknown", "cutoff"),
    ],
)
def test_exit_status_without_a_tour(capsys, flags, exit_status, status, stopped):
    code, answer = solved(capsys, TINY, *flags.split())
    assert (code, answer["status"], answer["stopped"], answer["tour"]) == (exit_status, status, stopped, None)


def test_the_terminal_gets_the_schedule_the_plugins_and_the_verdict(capsys):
    assert run(["solve", TINY]) == 0
    shown = capsys.readouterr().out
    assert "local-search" in shown
    assert shown.splitlines()[-1].startswith("optimal: cost 17, bound 17")


def test_an_infeasible_instance_is_explained(capsys, tmp_path):
    (file := tmp_path / "late.txt").write_text("3\n0 5 5\n5 0 9\n5 9 0\n0 100\n5 6\n5 6\n")
    code, answer = solved(capsys, file)
    assert (code, answer["status"], answer["conflict"]["stops"]) == (1, "infeasible", [1, 2])
    assert run(["solve", str(file)]) == 1
    assert answer["conflict"]["text"] in capsys.readouterr().out


def test_an_answer_can_be_written_drawn_and_started_from(capsys, tmp_path):
    answer = solved(capsys, TINY, "--output", tmp_path / "a.sol", "--plot", tmp_path / "a.png")[1]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert solved(capsys, TINY, "--start", tmp_path / "a.sol", "--time-limit", 0)[1]["tour"] == answer["tour"]


def test_what_a_plugin_prints_stays_out_of_the_json(capsys, tmp_path):
    source = (
        "from bucketcut import hookimpl\nprint('hello')\n@hookimpl\ndef reduce_nodes(problem):\n    print('again')\n"
    )
    (file := tmp_path / "chatty.py").write_text(source)
    assert solved(capsys, TINY, "--plugin", file)[1]["cost"] == 17


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--cuts subtuor", "did you mean 'subtour'"),
        ("--set seed", "--set takes NAME.OPTION=VALUE"),
        ("--set start=1", "unknown setting 'start'"),
        ("--time-limit -1", "'time_limit' must be >= 0"),
        ("--config nowhere.toml", "nowhere.toml"),
    ],
)
def test_bad_usage_gets_one_line(capsys, flags, message):
    assert run(["solve", TINY, *flags.split()]) == 2
    assert message in (error := capsys.readouterr().err)
    assert error.count("\n") == 1


def test_help_imports_nothing_heavy():
    code = (
        "import sys; from bucketcut.cli.main import run; run(['--help']); print({'numpy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.endswith("set()\n")
