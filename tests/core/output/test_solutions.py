import csv
import re

import pytest
import vrplib

from bucketcut import InputError, Instance, read
from bucketcut.output.solutions import check_solution_path, read_solution, write_solution

TOUR = (0, 2, 1, 3, 0)


def named(*names, **options):
    return Instance([[1.5] * len(names)] * len(names), names=names, **options)


def tour_in(tmp_path, text, instance):
    (tmp_path / "tour").write_text(text)
    return read_solution(tmp_path / "tour", instance)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".sol"])
@pytest.mark.parametrize(
    ("options", "tour"),
    [({}, TOUR), ({"returns": False}, (0, 2, 1, 3)), ({"end": 1}, (0, 2, 3, 1)), ({"start": 2}, (2, 0, 3, 1, 2))],
)
def test_what_is_written_is_read_back(tmp_path, suffix, options, tour):
    instance = named("stop", "=1+1", "Müller, A", "'-x", **options)
    write_solution(tmp_path / f"out{suffix}", instance, tour, {"format": 1, "tour": tour})
    assert read_solution(tmp_path / f"out{suffix}", instance) == tour


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    write_solution(tmp_path / "out.csv", named("=1+1", "@b"), (0, 1, 0), {})
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'=1+1", "'@b", "'=1+1"]


def test_the_vrplib_package_reads_a_solution(tmp_path):
    write_solution(tmp_path / "out.sol", read("instances/tiny.json"), TOUR, {})
    assert vrplib.read_solution(tmp_path / "out.sol") == {"routes": [[2, 1, 3]], "cost": 18}


@pytest.mark.parametrize(
    "text",
    [
        "0 2 1 3 0",
        "2, 1, 3",
        "1\n3\n0\n2\n",
        "[0, 2, 1, 3, 0]",
        '["Old mill", "A", "C"]',
        "# by hand\ndepot -> old mill -> A -> C -> depot",
        "Old mill\nA\nC",
        "NAME : t\nTYPE : TOUR\nTOUR_SECTION\n2\n4\n1\n3\n-1\nEOF\n",
    ],
)
def test_tours_as_others_write_them(tmp_path, text):
    assert tour_in(tmp_path, text, named("depot", "A", "Old mill", "C")) == TOUR


@pytest.mark.parametrize("text", ["1 3 2 4", "3 2 4", "0 2 1 3", "2 1 3"])
def test_stops_named_by_numbers(tmp_path, text):
    assert tour_in(tmp_path, text, named("1", "2", "3", "4")) == TOUR


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 2", "may be names or positions"),
        ("0\n7", "tour:2: '7' is not a stop's number from 0 to 2"),
        ("Route #1: 1\nRoute #2: 2\n", "has 2 routes"),
        ('{"format": 1, "tour": null}', "holds no tour"),
    ],
)
def test_bad_solutions(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        tour_in(tmp_path, text, named("0", "2", "1"))


@pytest.mark.parametrize(("name", "cause"), [("out.doc", "must end in"), ("absent/out.csv", "does not exist")])
def test_bad_paths(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_solution_path(tmp_path / name)
