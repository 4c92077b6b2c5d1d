"""Everything that the stages of one solve share."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, SizeError
from ..model.budget import BYTES_PER_ARC, Budget
from ..model.graph import BucketGraph
from ..model.instance import Instance
from ..model.problem import Problem
from ..model.schedule import first_violation
from ..model.translation import Goal, Translation
from ..plugging.calls import Caller
from ..plugging.hook import Hook
from ..plugging.kinds import ENGINE, KINDS
from ..plugging.plugin import Plugin
from ..plugging.setup import Setup, in_role
from ..system.cores import Cores
from ..system.limits import Limits
from .abilities import check_engine, is_left_out, needs
from .audit import Audit
from .bounds import Bounds
from .root_record import RootRecord


class HolesUnknown(BaseException):
    """A plugin has made a claim about bucket paths that closed periods delay, of which it knows nothing."""


class Run:
    def __init__(
        self, instance: Instance, setup: Setup, debug_tours: Sequence[Sequence[int]] = (), limits: Limits | None = None
    ) -> None:
        self.setup, self.config = setup, setup.config
        self.limits = limits or Limits(self.config.time_limit, self.config.memory_limit)
        self.cores = Cores(self.config.threads)
        self._needs = needs(instance, self.config)
        self.translation = Translation(instance, Goal(self.config.objective))
        self.bounds = Bounds(self.translation, self.limits, self.config.cutoff, self.config.root_only)
        self.audit = Audit(self.translation, [self.checked(tour, "debug tour") for tour in debug_tours])
        self._made: dict[str, object] = {}  # a plugin's hooks share one object
        self.callers = [self._caller(plugin) for plugin in setup.selected if not is_left_out(plugin, self._needs)]
        self.left_out = [plugin for plugin in setup.selected if is_left_out(plugin, self._needs)]
        self.audit.watch(self.bounds, self.config, self.callers)
        self.hooks = {kind.name: Hook(self.of_kind(kind.name)) for kind in KINDS}
        self.whole: Problem | None = None  # after the node rules, and before any tour is dropped for its cost
        self.sizes: tuple[int | None, int | None, int | None] = None, None, None
        self.has_graph = False
        self.engine: str | None = None
        self.tree_nodes = self.labels = 0
        self.root = RootRecord()
        self.remarks: list[str] = []
        self.unaware_of_holes: list[str] = []  # once it names a plugin, closed periods make no holes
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
        """That of the selected engine, or of one to which it hands over."""
        for caller in self.of_kind("engine"):
            if caller.name == name and not caller.plugin.only_wraps:
                return caller
        if (plugin := in_role(ENGINE, name, self.setup.registry)).only_wraps:
            raise InputError(f"{name!r} only wraps an engine, and cannot be run as one")
        self.callers.append(self._caller(plugin))
        return self.callers[-1]

    def check_holes(self, caller: Caller, graph: BucketGraph) -> None:
        """Call before a claim about the graph's bucket paths is used."""
        if len(graph.problem.closed_periods) and not caller.plugin.handles("several-windows"):
            buckets = graph.buckets
            if ((np.diff(buckets.node) == 0) & (buckets.release[1:] > buckets.deadline[:-1] + 1)).any():
                self.unaware_of_holes.append(caller.name)
                raise HolesUnknown

    def record_sizes(self, graph: BucketGraph) -> None:
        self.has_graph = True
        self.sizes = int(graph.allowed.sum()), int(graph.used.sum()), len(graph.tail)

    def enter(self, phase: str | None) -> None:
        """Begin a phase, unless the solve is complete or must stop."""
        self.bounds.check_open()
        self.limits.checkpoint()
        if phase:
            self.bounds.phase = phase

    def _caller(self, plugin: Plugin) -> Caller:
        if plugin.kind == ENGINE and not plugin.only_wraps:
            check_engine(plugin, self._needs)
        if plugin.name not in self._made:
            self._made[plugin.name] = plugin.made(self.config.options.get(plugin.name, {}))
        return Caller(plugin, self._made[plugin.name], self.limits, self.config.seed)
