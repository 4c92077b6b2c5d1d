import cProfile
import importlib
import os
import pkgutil
import subprocess
import sys

import numba
import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import bucketcut
import bucketcut.plugins
from bucketcut.system.kernel_stamp import stamp
from bucketcut.toolkit import compiled

CALLEE = """
from typing import NamedTuple
from bucketcut.toolkit import compiled
STEP = {step}
class Pair(NamedTuple):
    {fields[0]}: int
    {fields[1]}: int
@compiled
def inner(value):
    return value {operator} STEP
"""
CALLER = """
import callee
from bucketcut.toolkit import compiled
from callee import Pair, inner
@compiled
def by_name(value):
    return inner(value)
@compiled
def by_module(value):
    return callee.inner(value)
@compiled
def first(pair):
    return pair.a
answers = by_name(10), by_module(10), first(Pair(a=1, b=2))
print(*answers, sum(len(kernel.stats.cache_misses) for kernel in (by_name, by_module, first)))
"""


@pytest.fixture
def package(tmp_path):
    """Installs a version of a third party's package over the last, and gives its answers and what it compiled."""

    def run(step=2, operator="+", fields="ab", **variables):
        (tmp_path / "callee.py").write_text(CALLEE.format(step=step, operator=operator, fields=fields))
        (tmp_path / "caller.py").write_text(CALLER)
        usual = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        command = [sys.executable, "-B", "-W", "error", str(tmp_path / "caller.py")]
        done = subprocess.run(command, env=usual | variables, capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (0, "")
        return list(map(int, done.stdout.split()))

    return run


def test_no_change_in_another_file_is_missed_and_none_else_costs_a_compile(package, tmp_path):
    assert package() == [12, 12, 1, 3]
    assert package() == [12, 12, 1, 0]
    assert package(operator="*") == [20, 20, 1, 2]
    assert package(operator="*", step=3, fields="ba") == [30, 30, 1, 3]
    assert len(list(tmp_path.glob("__pycache__/caller.by_name.*"))) == 1


def test_a_damaged_or_unwritable_cache_costs_a_compile(package, tmp_path):
    package()
    damages = [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:-900] + bytes(900)]
    for damage, path in zip(damages, sorted(tmp_path.glob("__pycache__/caller.*")), strict=True):
        path.write_bytes(damage(path.read_bytes()))
    assert package() == [12, 12, 1, 3]
    assert package(NUMBA_CACHE_DIR=str(tmp_path / "caller.py" / "below-a-file")) == [12, 12, 1, 3]


def test_a_kernel_that_may_hide_a_change_has_no_stamp():
    table = np.arange(3)

    @numba.extending.register_jitable
    def hidden(value):
        return value

    looking_up = compiled(lambda place: table[place])
    assert stamp(looking_up)
    table[0] = 5
    assert stamp(looking_up) is None
    assert stamp(compiled(lambda value: hidden(value))) is None


def test_a_call_under_a_profiler_leaves_the_stamp_as_it_was():
    kernel = compiled(lambda value: value + 1)
    before = stamp(kernel)
    assert cProfile.Profile().runcall(kernel, 1) == 2
    assert stamp(kernel) == before is not None


def test_every_built_in_kernel_can_be_cached():
    kernels = {
        f"{module.name}.{name}": value
        for package in (bucketcut, bucketcut.plugins)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for name, value in vars(importlib.import_module(module.name)).items()
        if isinstance(value, Dispatcher)
    }
    assert len(kernels) > 30
    assert [name for name, kernel in kernels.items() if not stamp(kernel)] == []
