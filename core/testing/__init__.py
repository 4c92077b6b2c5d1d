"""Trying plugins against complete enumeration. Only `instances` and `check_plugin` need hypothesis."""

from typing import TYPE_CHECKING

from bucketcut.lazy import loader as _loader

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
    __getattr__ = _loader(__name__, _HOMES)

    def __dir__() -> list[str]:
        return __all__
