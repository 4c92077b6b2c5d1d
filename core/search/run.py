"""Everything that the stages of one solve share."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, SizeError, unknown
from ..model.budget import BYTES_PER_ARC, Budget
from ..model.graph import BucketGraph
from ..model.instance import Instance
from ..model.problem import Problem
from ..model.schedule import first_violation
from ..model.translation import Goal, Translation
from ..plugging.calls import Caller
from ..plugging.plugin import Plugin
from ..plugging.setup import Setup
from ..system.cores import Cores
from ..system.limits import Limits
from .abilities import check_abilities
from .audit import Audit
from .standing import Standing


class Run:
    def __init__(self, instance: Instance, setup: Setup, debug_tours: Sequence[Sequence[int]] = ()) -> None:
        self.setup, self.config = setup, setup.config
        self.limits = Limits(self.config.time_limit, self.config.memory_limit)
        self.cores = Cores(self.config.threads)
        check_abilities(instance, setup)
        self.translation = Translation(instance, Goal(self.config.objective))
        self.standing = Standing(self.translation, self.limits, self.config.cutoff, self.config.root_only)
        self.audit = Audit(self.translation, [self.checked(tour, "debug tour") for tour in debug_tours])
        self.audit.watch(self.standing, setup)
        self._made: dict[str, object] = {}  # a plugin's hooks share one object
        self.callers = [self._caller(plugin) for plugin in setup.selected]
        self.rng = np.random.default_rng(self.config.seed)
        self.whole: Problem | None = None  # after the node rules, and before any tour is dropped for its cost
        self.sizes: tuple[int | None, int | None, int | None] = None, None, None
        self.has_graph = False
        self.engine: str | None = None
        self.tree_nodes = self.labels = 0
        self.shortage: BaseException | None = None  # of memory or of `size_limit`
        self._size_limit = self.config.size_limit

    def checked(self, tour: Sequence[int], role: str) -> Sequence[int]:
        if fault := first_violation(self.translation.instance, tour):
            raise InputError(f"the {role} is not feasible: {fault}")
        return tour

    def of_kind(self, kind: str) -> list[Caller]:
        return [caller for caller in self.callers if caller.kind.name == kind]

    def budget(self, problem: Problem) -> Budget:
        return Budget(problem, self._size_limit)

    def note_shortage(self, shortage: BaseException) -> None:
        """Keep the first, which speaks of the user's own limits, without the frames that hold on to the memory."""
        self.shortage = self.shortage or (
            SizeError(str(shortage)) if isinstance(shortage, SizeError) else MemoryError()
        )

    def coarsen(self, too_large: BucketGraph | None) -> None:
        """Give the next buckets less room."""
        tried = len(too_large.tail) if too_large else max(int(self.limits.bytes_left // BYTES_PER_ARC), 0)
        self._size_limit = min(self._size_limit, tried) // 2

    def engine_caller(self, name: str) -> Caller:
        """That of the selected engine, or of a built-in one to which it hands over."""
        registry, engines = self.setup.registry, {caller.name: caller for caller in self.of_kind("engine")}
        if name in engines:
            return engines[name]
        if name not in (known := registry.built_in_engines()):
            raise InputError(unknown("engine", name, known))
        if (plugin := registry.built_in(name)).name not in engines:
            engines[plugin.name] = self._caller(plugin)
            self.callers.append(engines[plugin.name])
        return engines[plugin.name]

    def record_sizes(self, graph: BucketGraph) -> None:
        self.has_graph = True
        self.sizes = int(graph.allowed.sum()), int(graph.used.sum()), len(graph.tail)

    def enter(self, phase: str) -> None:
        """Begin a phase, unless the solve is complete or must stop."""
        self.standing.check_open()
        self.limits.checkpoint()
        self.standing.phase = phase

    def _caller(self, plugin: Plugin) -> Caller:
        if plugin.name not in self._made:
            self._made[plugin.name] = plugin.made(self.config.options.get(plugin.name, {}))
        return Caller(plugin, self._made[plugin.name], self.limits)
