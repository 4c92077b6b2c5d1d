"""The configuration of a solve, and its TOML form."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import attrs
from attrs.validators import ge, optional

from ..errors import InputError, unknown
from ..formats.reading.text import read_text
from ..model.entries import ENDLESS
from .typed import make

FORMAT = 1
PRESETS = Path(__file__).parent / "presets"
LISTS = ("node_rules", "splitters", "bucket_rules", "cuts", "refiners", "heuristics", "branching")


def _finite(value: float | None) -> float | None:
    """An infinite limit is no limit, and JSON could not hold it."""
    return None if value == math.inf else value


def _limit(value: float | None) -> float | None:
    """Nor is one that people write for infinity, such as 1e30."""
    return None if isinstance(value, int | float) and value >= ENDLESS else value


@attrs.frozen(kw_only=True)
class Config:
    """Which plugins run, in which order, with which options and limits. `Config()` selects only an engine.

    Attributes:
        engine: the engine's name; `auto` by default.
        node_rules: the node rules, in order.
        bucketer: one bucketer, or `none` for a bucket a node.
        splitters: the splitters, in order.
        bucket_rules: the bucket rules, in order.
        cuts: the separators, in order.
        refiners: the refiners, in order.
        heuristics: the heuristics, in order.
        branching: the branching rules, in order.
        separation: `all` runs every separator in each round. `first` ends a round at the first that finds a cut.
        together: separators that count as one under `first`, at the place of the first of them.
        enable: names of plugins to add after those of their kind.
        disable: names of plugins to leave out.
        plugins: Python files whose plugins are added. In a configuration file, paths count from its folder.
        options: for each plugin's name, a table of its options.
        size_limit: in bucket arcs; 20 million by default. A strategy that needs more is refused beforehand. With a tour
            the solve then stops as `size`, and without one it is an error.
        objective: `cost`, the default, `makespan` or `duration`.
        tie_break: another of those, which chooses among the optimal tours; or `none`.
        node_selection: the next tree node: `hybrid`, the default, `depth-first` or `best-bound`.
        node_limit: the most tree nodes. With 0, every engine stops after its root.
        scip_parameters: SCIP's own parameters, by name. Those that could spoil the proof are refused.
        audit: hold other people's plugins against the known tours. `false` lets one exclude feasible tours on purpose.
        root_only: stop at the root bound. No heuristic, search, arc fixing or cutoff takes part.
        cutoff: ignore tours whose value is greater, in the instance's units. If none is left, the status is `unknown`
            and the bound is above the cutoff.
        time_limit: in seconds, compiling included. From 10¹⁵ up, this and the next mean no limit.
        memory_limit: in MB, for the whole process. By default it is what the process holds, plus 60% of what the
            machine, its control groups (Slurm, systemd, containers) and `ulimit -v` leave.
        threads: 1 by default. With more, `labels` searches while its multipliers improve and shares out wide searches,
            `layered-graph` works ahead on its next rounds and nodes, and separators run side by side.
        seed: 0 by default. One thread with one seed repeats exactly, unless a limit is hit.
    """

    engine: str = "auto"
    node_rules: tuple[str, ...] = ()
    bucketer: str = "none"
    splitters: tuple[str, ...] = ()
    bucket_rules: tuple[str, ...] = ()
    cuts: tuple[str, ...] = ()
    refiners: tuple[str, ...] = ()
    heuristics: tuple[str, ...] = ()
    branching: tuple[str, ...] = ()
    separation: Literal["all", "first"] = "all"
    together: tuple[str, ...] = ()
    enable: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    plugins: tuple[str, ...] = ()
    options: Mapping[str, Mapping[str, Any]] = attrs.field(factory=dict)
    size_limit: int = attrs.field(default=20_000_000, validator=ge(1))
    objective: Literal["cost", "makespan", "duration"] = "cost"
    tie_break: Literal["none", "cost", "makespan", "duration"] = "none"
    node_selection: Literal["depth-first", "best-bound", "hybrid"] = "hybrid"
    node_limit: int | None = attrs.field(default=None, validator=optional(ge(0)))
    scip_parameters: Mapping[str, bool | int | float | str] = attrs.field(factory=dict)
    audit: bool = True
    root_only: bool = False
    cutoff: float | None = attrs.field(default=None, converter=_finite, validator=optional(ge(-1e300)))
    time_limit: float | None = attrs.field(default=None, converter=_limit, validator=optional(ge(0)))
    memory_limit: float | None = attrs.field(default=None, converter=_limit, validator=optional(ge(1)))
    threads: int = attrs.field(default=1, validator=ge(1))
    seed: int = attrs.field(default=0, validator=ge(0))

    @classmethod
    def preset(cls, name: str = "default") -> Config:
        """The preset of this name."""
        if name == "empty":
            return cls()
        if name not in presets():
            raise InputError(unknown("preset", name, presets()))
        shared = _preset(name)
        return attrs.evolve(shared, options=deepcopy(shared.options), scip_parameters=dict(shared.scip_parameters))

    @classmethod
    def load(cls, path: str | PathLike[str], preset: str | None = None) -> Config:
        """Read a TOML file. It builds on `preset` if given, else on the preset that it names, else on the default."""
        text = read_text(path)
        try:
            table = tomllib.loads(text)
            if isinstance(files := table.get("plugins"), list):
                table["plugins"] = [Path(path).parent / file if isinstance(file, str) else file for file in files]
            return cls.from_dict(table | ({"preset": preset} if preset else {}))
        except (tomllib.TOMLDecodeError, InputError) as error:
            raise InputError(f"{path}: {error}") from None

    @classmethod
    def from_dict(cls, table: Mapping[str, Any]) -> Config:
        """Make a configuration from a file's keys, or from the `config` of a result."""
        settings = dict(table)
        if (version := settings.pop("format", FORMAT)) != FORMAT:
            raise InputError(f"format {version!r} is not one that this version reads; it reads format {FORMAT}")
        base = settings.pop("preset", "default")
        return cls.preset(str(base)).updated(**settings)

    def updated(self, **settings: Any) -> Config:
        """A copy with some settings changed. Options, `enable`, `disable` and `plugins` add to those already there."""
        given = make(Config, settings, "setting")
        changes = {name: getattr(given, name) for name in settings}
        wanted = {*given.enable, given.bucketer, given.engine, *(name for key in LISTS for name in getattr(given, key))}
        changes["disable"] = _each_once(*(name for name in self.disable if name not in wanted), *given.disable)
        changes["enable"] = _each_once(*self.enable, *given.enable)
        changes["plugins"] = _each_once(*self.plugins, *given.plugins)
        changes["scip_parameters"] = {**self.scip_parameters, **given.scip_parameters}
        changes["options"] = {
            name: _laid_over(self.options.get(name, {}), given.options.get(name, {}))
            for name in (*self.options, *given.options)
        }
        return attrs.evolve(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """Every setting, in a form that `from_dict` reads back whatever the presets are by then."""
        settings = {
            name: list(value) if isinstance(value, tuple) else value for name, value in attrs.asdict(self).items()
        }
        return {"format": FORMAT, "preset": "empty", **settings}


@cache
def presets() -> tuple[str, ...]:
    return tuple(sorted(["empty", *(path.stem for path in PRESETS.glob("[!_]*.toml"))]))


def internal_preset(name: str) -> Config:
    """One with which bucketcut solves for a purpose of its own."""
    return _preset(f"_{name}")


@cache
def _preset(name: str) -> Config:
    return Config.load(PRESETS / f"{name}.toml")


def _laid_over(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """The new ones come last, so that they also win over another name of the same option."""
    return {**{name: value for name, value in old.items() if name not in new}, **new}


def _each_once(*names: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))
