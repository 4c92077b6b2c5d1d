"""convert, generate and verify, and the reading options that they share."""

import json

import pytest

from bucketcut.cli.main import run
from bucketcut.formats import dumps, loads, read
from bucketcut.generate import generate

TINY = "instances/tiny.json"


def test_reading_options_reach_the_instance(tmp_path, capsys):
    (tmp_path / "stops.csv").write_text('name,x,y\nhome,0,0\n"Gate, east",1,1\nmill,2,0\n')
    options = [
        "--no-return",
        "--before",
        "Gate, east,mill",
        "--forbid",
        "home,mill",
        "--decimals",
        "0",
        "--rounding",
        "up",
    ]
    assert run(["convert", str(tmp_path / "stops.csv"), *options]) == 0
    instance = loads(capsys.readouterr().out)
    assert (instance.end, instance.precedences) == (None, ((1, 2),))
    assert (instance.exact.allowed[0, 2], instance.exact.travel[0, 1]) == (False, 2)


def test_convert_says_what_it_leaves_out(tmp_path, capsys):
    assert run(["convert", TINY, str(tmp_path / "tiny.vrp")]) == 0
    assert "leaves out the names" in capsys.readouterr().err
    assert read(tmp_path / "tiny.vrp").exact.service.tolist() == [0, 2, 2, 2]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--to", "matrix"], "cannot hold this instance's service times"),
        ([], "name the format with --to"),
        (["--speed", "3"], "--speed is for stop lists"),
        (["--end", "deppot"], "did you mean 'depot'?"),
        (["--before", "A"], "with a comma between them"),
        (["--format", "tsplb"], "did you mean 'tsplib'?"),
    ],
)
def test_a_refused_conversion_is_one_line_and_writes_nothing(tmp_path, capsys, arguments, cause):
    assert run(["convert", TINY, str(tmp_path / "out"), *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not list(tmp_path.iterdir())


def test_generate(capsys):
    assert run(["generate", "7", "--kind", "crane", "--width", "300", "--seed", "4"]) == 0
    assert capsys.readouterr().out == dumps(generate(7, kind="crane", width=300, seed=4))


@pytest.mark.parametrize(
    ("tour", "status", "verdict", "cost"),
    [("B A C", 0, "feasible, cost 18", 18), ("A B C", 1, "infeasible: stop 'B' is reached at 16, 8 after", None)],
)
def test_verify(tmp_path, capsys, tour, status, verdict, cost):
    (tmp_path / "tour.txt").write_text(tour)
    assert run(["verify", TINY, str(tmp_path / "tour.txt")]) == status
    assert capsys.readouterr().out.splitlines()[-1].startswith(verdict)
    assert run(["verify", TINY, str(tmp_path / "tour.txt"), "--json"]) == status
    assert json.loads(capsys.readouterr().out)["cost"] == cost
