"""A few published optima, where the public files are at hand."""

from pathlib import Path

import pytest

import bucketcut

PUBLIC = Path(__file__).parents[2] / "shared" / "benchmarks"

pytestmark = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public benchmark files are not beside the project")


@pytest.mark.parametrize(
    ("file", "preset", "cost"),
    [
        ("afg/rbg050c.tw", "default", 526),
        ("afg/rbg019c.tw", "thesis", 190),
        ("afg-matrix/rbg010a.tw", "thesis-node-cuts", 671),
        ("gendreau/n60w200.001.txt", "default", 410),
        ("potvin/rc_203.2.txt", "default", 784.16),
    ],
)
def test_the_published_optimum_is_proven(file, preset, cost):
    result = bucketcut.solve(bucketcut.read(PUBLIC / file), preset=preset)
    assert (result.status, round(result.cost, 2)) == ("optimal", cost)
