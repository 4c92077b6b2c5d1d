"""Compiling every kernel, by solving small instances in all the ways that reach one."""

from collections.abc import Iterator

import numpy as np

from ..config.config import internal_preset
from ..generate import generate
from ..model.instance import Instance
from ..plugging.registry import Registry
from ..solving.solve import solve
from .conflict import explain


def warm_up() -> Iterator[str]:
    """Yield the name of each step before it is taken."""
    wide, thorough = generate(16, width=100, seed=2), internal_preset("warm-up")
    yield "the default"
    for instance in (generate(8), generate(30, width=200), Instance(generate(30).exact.travel)):
        solve(instance)
    yield "reduced-cost filtering"
    solve(generate(40, kind="uniform-easy"), config=thorough)
    for plugin in Registry().built_ins():
        yield plugin.name
        if plugin.kind.name == "engine":
            solve(wide, config=thorough, engine=plugin.name, threads=2, heuristics=[])
        else:
            solve(wide, preset="compare", cuts=[], enable=[plugin.name], node_limit=5)
    yield "delivery days"
    solve(generate(30, kind="day", share=1, seed=2), engine="layered-graph", objective="duration")
    for objective in ("makespan", "duration"):
        yield objective
        solve(generate(30, width=200), objective=objective)
        solve(wide, config=thorough, objective=objective, heuristics=[])
    yield "time-dependent travel"
    solve(generate(20, kind="rush-hour", share=0.5))
    for objective in ("makespan", "duration"):
        solve(generate(14, kind="rush-hour"), config=thorough, objective=objective, heuristics=[])
    yield "explanations"
    overfull = Instance(np.full((14, 14), 5), [(0, 60)] * 14)
    solve(overfull)
    explain(overfull, time_limit=600)
