"""A hash of all the source that goes into a kernel: its code, and every kernel and constant that this reaches.

It is taken from the objects in memory, as numba compiles them, so a file that changes after its import cannot mislead.
"""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from types import CodeType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import llvmlite
import numba
import numpy as np
from numba.core.dispatcher import Dispatcher

from . import simd

_LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "operator", "_operator", "random"}  # known by version
_VERSIONS = (sys.version, numba.__version__, llvmlite.__version__, np.__version__)
_SIMD = hashlib.sha256(inspect.getsource(simd).encode()).hexdigest()  # its operators are named by no kernel
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, slice, np.generic)
_first_stamps: WeakKeyDictionary[Any, str] = WeakKeyDictionary()


class _UnknownError(Exception):
    """What numba makes of a value depends on more than can be seen from here, as with an `@overload`."""


def stamp(kernel: Any) -> str | None:
    """None if there is no telling whether the kernel has changed."""
    try:
        return _described_kernel(kernel, ())
    except _UnknownError:
        return None


def described_type(kind: Any) -> object:
    """An argument's type with the fields of its named tuples, which numba's name for it leaves out."""
    if isinstance(kind, numba.types.BaseTuple):
        maker = getattr(kind, "instance_class", tuple)
        return maker.__module__, maker.__qualname__, getattr(kind, "fields", ()), [*map(described_type, kind.types)]
    return str(kind)


def _described(value: Any, names: tuple[str, ...], within: tuple[object, ...]) -> object:
    """`names` are the attributes that the code at hand may take from a module."""
    if isinstance(value, _PLAIN):
        return type(value).__name__, repr(value)
    if isinstance(value, np.ndarray):
        return repr(value.dtype), value.shape, value.strides, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, np.dtype | numba.types.Type):
        return repr(value)
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_described(item, names, within) for item in value]
    if isinstance(value, CodeType):
        flags = value.co_flags | inspect.CO_OPTIMIZED  # numba clears that one in a call under a profiler
        shape = value.co_argcount, value.co_kwonlyargcount, flags, value.co_varnames, value.co_freevars
        return value.co_code, value.co_exceptiontable, value.co_names, shape, _described(value.co_consts, (), within)
    if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_field_defaults"):
        defaults = _described(tuple(value._field_defaults.values()), (), within)
        return value.__module__, value.__qualname__, getattr(value, "_fields", ()), defaults
    if isinstance(value, Dispatcher):
        return _described_kernel(value, within)
    if getattr(value, "__module__", None) == simd.__name__:
        return value.__name__, _SIMD
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", type(value).__module__)
    if str(home).partition(".")[0] in _LIBRARIES and (isinstance(value, ModuleType) or callable(value)):
        return home, getattr(value, "__name__", None) or repr(value)
    if isinstance(value, ModuleType):
        if within.count(value) > 1:  # modules that import each other
            return home
        found = [(name, getattr(value, name)) for name in names if hasattr(value, name)]
        return _described(tuple(found), names, (*within, value))
    raise _UnknownError


def _described_kernel(kernel: Any, within: tuple[object, ...]) -> str:
    function = kernel.py_func
    if kernel in within:
        return str(function.__qualname__)
    names = tuple(dict.fromkeys(_names(function.__code__)))
    used = [function.__code__, function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
    used += [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    declared = [] if kernel._can_compile else [*map(str, kernel.nopython_signatures)]
    options = sorted(map(repr, kernel.targetoptions.items())), repr(kernel.locals), declared
    parts = function.__module__, function.__qualname__, options, _described(tuple(used), names, (*within, kernel))
    digest = hashlib.sha256(repr((_VERSIONS, parts)).encode()).hexdigest()
    if _first_stamps.setdefault(kernel, digest) != digest:  # its compiled code may hold a constant's earlier value
        raise _UnknownError
    return digest


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
