"""Exact solver and plugin framework for the travelling salesman problem with time windows.

The names below are the public API. They load on first use, which keeps ``bucketcut --help`` quick.
"""

from typing import TYPE_CHECKING

from bucketcut.lazy import loader as _loader

if TYPE_CHECKING:
    from bucketcut.config.config import Config as Config
    from bucketcut.errors import BucketcutError as BucketcutError
    from bucketcut.errors import InputError as InputError
    from bucketcut.errors import LostTourError as LostTourError
    from bucketcut.errors import PluginError as PluginError
    from bucketcut.errors import SizeError as SizeError
    from bucketcut.formats import read as read
    from bucketcut.formats import write as write
    from bucketcut.hookspecs import hookimpl as hookimpl
    from bucketcut.model.buckets import Buckets as Buckets
    from bucketcut.model.budget import Budget as Budget
    from bucketcut.model.cut import Cut as Cut
    from bucketcut.model.flow import Duals as Duals
    from bucketcut.model.flow import Flow as Flow
    from bucketcut.model.graph import BucketGraph as BucketGraph
    from bucketcut.model.instance import Instance as Instance
    from bucketcut.model.problem import Problem as Problem
    from bucketcut.model.reductions import BucketReduction as BucketReduction
    from bucketcut.model.reductions import NodeReduction as NodeReduction
    from bucketcut.model.result import PluginFigures as PluginFigures
    from bucketcut.model.result import Progress as Progress
    from bucketcut.model.result import Result as Result
    from bucketcut.model.schedule import Visit as Visit
    from bucketcut.pipeline.conflict import Conflict as Conflict
    from bucketcut.pipeline.conflict import explain as explain
    from bucketcut.pipeline.solve import solve as solve

_HOMES = {
    "BucketcutError": "errors",
    "InputError": "errors",
    "LostTourError": "errors",
    "PluginError": "errors",
    "SizeError": "errors",
    "Config": "config.config",
    "read": "formats",
    "write": "formats",
    "hookimpl": "hookspecs",
    "Buckets": "model.buckets",
    "Budget": "model.budget",
    "Cut": "model.cut",
    "Duals": "model.flow",
    "Flow": "model.flow",
    "BucketGraph": "model.graph",
    "Instance": "model.instance",
    "Problem": "model.problem",
    "BucketReduction": "model.reductions",
    "NodeReduction": "model.reductions",
    "PluginFigures": "model.result",
    "Progress": "model.result",
    "Result": "model.result",
    "Visit": "model.schedule",
    "Conflict": "pipeline.conflict",
    "explain": "pipeline.conflict",
    "solve": "pipeline.solve",
}

__all__ = list(_HOMES)

if not TYPE_CHECKING:
    __getattr__ = _loader(__name__, _HOMES)

    def __dir__() -> list[str]:
        return __all__
