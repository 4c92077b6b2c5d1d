"""Trying plugins against complete enumeration. Only `instances` and `check_plugin` need hypothesis."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bucketcut.testing.checking import check_plugin as check_plugin
    from bucketcut.testing.enumeration import feasible_tours as feasible_tours
    from bucketcut.testing.enumeration import optimum as optimum
    from bucketcut.testing.strategies import instances as instances

_HOMES = {
    "check_plugin": "checking",
    "feasible_tours": "enumeration",
    "optimum": "enumeration",
    "instances": "strategies",
}

__all__ = list(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'bucketcut.testing' has no attribute {name!r}")
        return getattr(import_module(f"bucketcut.testing.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
