"""Exact solver and plugin framework for the travelling salesman problem with time windows.

The names below are the public API. They load on first use, which keeps ``bucketcut --help`` quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bucketcut.errors import BucketcutError as BucketcutError
    from bucketcut.errors import InputError as InputError
    from bucketcut.errors import PluginError as PluginError
    from bucketcut.formats import read as read
    from bucketcut.model.instance import Instance as Instance

_HOMES = {
    "BucketcutError": "errors",
    "InputError": "errors",
    "PluginError": "errors",
    "read": "formats",
    "Instance": "model.instance",
}

__all__ = list(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'bucketcut' has no attribute {name!r}")
        return getattr(import_module(f"bucketcut.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
