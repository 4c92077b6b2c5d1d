import re

import pytest

from bucketcut import InputError
from bucketcut.formats import dumps, loads

TEXT = """{
  "format": 1,
  "names": ["a", "b"],
  "windows": [
    [1700000000, 1800000000],
    [1700000000.123456789, null]
  ],
  "travel": [
    [0, 1],
    [2, 0]
  ]
}"""


def test_no_digit_is_lost():
    assert loads(dumps(loads(TEXT))).exact.release[1] == 1700000000123456789


def test_whole_numbers_may_have_a_point():
    assert loads(TEXT.replace('"format": 1', '"format": 1.0, "start": 1.0')).start == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"windows"', '"windwos"', "4: unknown key 'windwos'; did you mean 'windows'?"),
        ('"format": 1', '"format": 2, "new": 0', "2: the file has format 2, but this bucketcut reads format 1"),
        ('"format": 1,', "", 'the key "format" is missing'),
        ('"format": 1', '"format": 1, "returns": "no"', "\"returns\" must be true or false, not 'no'"),
        ('"format": 1', '"format": 1, "names": []', "the key 'names' is given twice"),
        ("[2, 0]", "[2]", "10: travel[1] must have 2 entries"),
        ("[2, 0]", "[NaN, 0]", "10: the travel time from stop 'b' to stop 'a' is NaN"),
        ("[2, 0]", "[true, 0]", "10: travel[1][0] is True, not a number"),
        ("[2, 0]", "[2, 0],", "not valid JSON"),
        (", null]", ", 5]", "6: stop 'b' closes at 5"),
        ("[1700000000, 1800000000]", "[[0, 1], [2, 3]]", "5: stop 'a' has several windows"),
        ('"b"', '"a"', "3: duplicate name 'a'"),
    ],
)
def test_refusals_name_the_place_and_the_cause(old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        loads(TEXT.replace(old, new))
