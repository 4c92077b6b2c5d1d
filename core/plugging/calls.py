"""Calling a plugin: timed, counted, and with its failures given its name."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from functools import cached_property, partial
from typing import Any, NoReturn, TypeVar

import numpy as np
import pluggy

from ..errors import PluginError, SizeError
from ..model.result import PluginFigures
from ..system.limits import OF_CALLING_SOLVE, Limits, MemoryShort
from .files import failure
from .plugin import Plugin

Answer = TypeVar("Answer")
_AT_WORK: "ContextVar[Caller | None]" = ContextVar("caller", default=None)
_DONE = object()
WATCHERS: "list[Callable[[Caller | None], None]]" = []  # each is told which plugin is at work from now on


class Caller:
    """One hook of one selected plugin during one solve. Its time leaves out that of the plugins which it calls."""

    def __init__(self, plugin: Plugin, made: object, limits: Limits, seed: int) -> None:
        self.plugin, self.name, self.kind = plugin, plugin.name, plugin.kind
        self.calls = 0
        self.effects: dict[str, float] = {}
        self.wraps = bool(plugin.implementations(wrappers=True))
        self._made = made
        self._within: Callable[[], list[Any]] = list
        self._wrapping = [plugin.hook(made, lambda: self._within())] if self.wraps else []
        self._limits, self._seed = limits, seed
        self._seconds = 0.0
        self._since: float | None = None

    @cached_property
    def rng(self) -> np.random.Generator:
        """Its own, so that what one plugin draws changes nothing for another."""
        return np.random.default_rng(self._seed)

    @cached_property
    def _hook(self) -> pluggy.HookCaller:
        """Made at the first call: a small solve needs few of its plugins, and pluggy's checks take much of its time."""
        return self.plugin.hook(self._made)

    def takes(self, argument: str) -> bool:
        return any(argument in each.argnames for hook in (self._hook, *self._wrapping) for each in hook.get_hookimpls())

    def ask(self, expected: type[Answer], **arguments: Any) -> Answer | None:
        self.calls += 1
        answers = self._on_its_account(partial(self._hook, **arguments))
        return self.typed(answers[0], expected) if answers else None

    def ask_each(self, expected: type[Answer], **arguments: Any) -> Iterator[Answer]:
        """For hooks that give several answers. A generator can be stopped between any two."""
        yield from self.each(self.ask(object, **arguments), expected)

    def each(self, answer: object, expected: type[Answer]) -> Iterator[Answer]:
        items = iter(() if answer is None else self.typed(answer, Iterable))  # type: ignore[type-abstract]
        while (item := self._on_its_account(lambda: next(items, _DONE))) is not _DONE:
            yield self.typed(item, expected)

    def wrap(self, within: Callable[[], list[Any]], **arguments: Any) -> list[object]:
        """What its wrapper makes of the list of answers from `within`."""
        self.calls += 1
        self._within = within
        answers = self._on_its_account(lambda: self._wrapping[0](**arguments))
        return [answer for answer in self.each(answers, object) if answer is not None]

    def count(self, **effects: Any) -> None:
        for name, amount in effects.items():
            if amount:
                self.effects[name] = self.effects.get(name, 0) + (int(amount) if amount % 1 == 0 else float(amount))

    def refuse(self, cause: str) -> NoReturn:
        raise PluginError(self.name, f"gave a malformed answer from {self.kind.hook}: {cause}")

    def figures(self) -> PluginFigures:
        since = self._since  # a solve that was cut short may still be inside the plugin
        seconds = self._seconds + (0.0 if since is None else time.perf_counter() - since)
        return PluginFigures(self.name, self.kind.name, self.calls, seconds, dict(self.effects))

    def typed(self, answer: object, expected: type[Answer]) -> Answer:
        if not isinstance(answer, expected):
            self.refuse(f"expected {expected.__name__}, not {type(answer).__name__}")
        return answer

    def _on_its_account(self, work: Callable[[], Answer]) -> Answer:
        self._limits.checkpoint()
        outer = _AT_WORK.get()
        _pass_clock(outer, self)
        tokens = OF_CALLING_SOLVE.set(self._limits), _AT_WORK.set(self)
        try:
            return work()
        except (Exception, SystemExit) as error:
            if (self.wraps or self.kind.name == "engine") and isinstance(error, PluginError | SizeError):
                raise  # it has the name of a plugin that the engine called
            if isinstance(error, SizeError):
                raise SizeError(f"plugin {self.name!r} is refused: {error}") from None
            if isinstance(error, MemoryError):
                raise MemoryShort from None
            raise PluginError(self.name, f"failed in {self.kind.hook}: {failure(error)}") from error
        finally:
            OF_CALLING_SOLVE.reset(tokens[0])
            _AT_WORK.reset(tokens[1])
            _pass_clock(self, outer)


def _pass_clock(giver: Caller | None, taker: Caller | None) -> None:
    now = time.perf_counter()
    if giver and giver._since is not None:
        giver._seconds, giver._since = giver._seconds + now - giver._since, None
    if taker:
        taker._since = now
    for watcher in WATCHERS:
        watcher(taker)
