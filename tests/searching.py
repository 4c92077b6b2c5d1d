"""What tests of the engines' parts share."""

from hypothesis import HealthCheck, settings

from bucketcut.plugging.setup import configure
from bucketcut.search.core_search import Delegation
from bucketcut.search.run import Run
from bucketcut.solving.pipeline import prepared


def seeded(examples=60):
    return settings(max_examples=examples, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))


def started(instance, preset="empty", **chosen):
    """A run, and its search as the engine gets it."""
    run = Run(instance, configure(preset, **chosen))
    search = prepared(run)
    search._delegations.append(Delegation(run.engine_caller(run.config.engine)))
    return run, search
