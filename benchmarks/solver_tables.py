"""The manual's tables of the benchmark scripts' runs. Each function takes a store's name, and gives Markdown."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from benchmarks import certify
from benchmarks.arcs import ADDED
from benchmarks.records import RECORDS, read_rows
from benchmarks.report import charged, gaps, shifted_mean, speed_up, table
from benchmarks.runs import OBJECTIVES, Run, stored


def _runs(name: str) -> list[Run]:
    return stored(RECORDS / f"{name}.csv")


def _folder(run: Run) -> str:
    return run.file.partition("/")[0]


def _grouped(runs: Sequence[Run]) -> dict[str, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[_folder(run)].append(run)
    return groups


def _proven(runs: Sequence[Run]) -> str:
    return f"{sum(bool(run.proven) for run in runs)} of {len(runs)}"


def _times(runs: Sequence[Run]) -> list[str]:
    return [_proven(runs), f"{shifted_mean(map(charged, runs)):.2f}", f"{max(map(charged, runs)):.1f}"]


def classic(name: str) -> str:
    runs = _runs(name)
    rows = [
        [folder, *_times(own), f"{sum(map(charged, own)):.0f}", f"{max(run.megabytes for run in own):.0f}"]
        for folder, own in (*sorted(_grouped(runs).items()), ("all", runs))
    ]
    return table(["files", "proven", "shifted mean, s", "slowest, s", "total, s", "peak MB"], rows)


def loose(name: str) -> str:
    rows = [[folder, f"{own[0].limit:g}", *_times(own)[:2], gaps(own)] for folder, own in _grouped(_runs(name)).items()]
    return table(["files", "limit, s", "proven", "shifted mean, s", "mean and worst gap"], rows)


def days(name: str) -> str:
    groups = defaultdict(list)
    for run in _runs(name):
        groups["30 to 120" if int(_folder(run)) <= 120 else "200, 400", OBJECTIVES[run.solver]].append(run)
    rows = [
        [*key, *_times(own)[:2], gaps(own), f"{max(run.megabytes for run in own):.0f}"] for key, own in groups.items()
    ]
    return table(["stops", "objective", "proven", "shifted mean, s", "mean and worst gap", "peak MB"], rows)


def threads(name: str) -> str:
    seconds = defaultdict(list)
    for run in _runs(name):
        seconds[run.solver, run.file].append(charged(run))
    rows = []
    for label, least in ("all", 0), ("those of 2 s or more", 2):
        one, two = zip(*(pair for pair in seconds.values() if pair[0] >= least), strict=True)
        rows.append([label, len(one), f"{sum(one):.0f}", f"{sum(two):.0f}", f"{sum(one) / sum(two):.2f}"])
    return table(["proven runs", "number", "one thread, s", "two threads, s", "times as fast"], rows)


def growth(name: str) -> str:
    rows = [
        [Path(run.file).stem, "yes" if run.proven else "no", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
        for run in _runs(name)
    ]
    return table(["stops", "proven", "seconds", "peak MB"], rows)


def objectives(name: str) -> str:
    groups = defaultdict(list)
    for run in _runs(name):
        groups[f"{run.solver}, {'Lyon' if _folder(run) == 'rifki' else 'classic'} files"].append(run)
    return table(
        ["objective", "proven", "shifted mean, s", "slowest, s"], ([key, *_times(own)] for key, own in groups.items())
    )


def certificates(name: str) -> str:
    return certify.summaries([certify.Run(**row) for row in read_rows(RECORDS / f"{name}.csv")])


def _sample() -> list[Run]:
    files = {run.file for run in _runs("tours")}
    return [run for run in _runs("classic") if run.file in files]


def peers(name: str) -> str:
    ours = _sample()
    rows = [
        [peer["solver"], f"{peer['proven']:.0f} of {peer['files']:.0f}", f"{peer['shifted_mean']:.2f}"]
        for peer in read_rows(RECORDS / f"{name}.csv")
        if peer["proven"]
    ]
    return table(["solver", "proven", "shifted mean, s"], [["bucketcut", *_times(ours)[:2]], *rows])


def tours(name: str) -> str:
    best = {run.file: run.cost for run in _sample()}
    excess = [run.cost / best[run.file] - 1 for run in _runs(name)]
    rows = [["bucketcut", f"{fmean(excess):.3%}", f"{max(excess):.2%}"]]
    for peer in (peer for peer in read_rows(RECORDS / "peers.csv") if not peer["proven"]):
        rows.append([peer["solver"], f"{peer['mean_above_best']:.3%}", f"{peer['worst_above_best']:.2%}"])
    return table(["after 1 s", "mean above the optimum", "worst"], rows)


def headline() -> str:
    runs, small, large = _runs("classic"), [], []
    for run in _runs("days"):
        (small if int(_folder(run)) <= 120 else large).append(run)
    best = max(read_rows(RECORDS / "peers.csv"), key=lambda peer: peer["proven"] or 0)
    return (
        f"- It proves {_proven(runs)} files from the AFG, Dumas, Gendreau, Ohlmann and Potvin sets. "
        f"The slowest takes {max(map(charged, runs)):.0f} s.\n"
        f"- On a sample of those it proves {_proven(_sample())}, where the better of CP-SAT and DIDP proves "
        f"{best['proven']:.0f} in {best['limit']:.0f} s each.\n"
        f"- On delivery days with 30 to 120 stops, under three objectives, {_proven(small)} runs end in a proof within "
        f"{small[0].limit:.0f} s.\n"
        f"  The worst gap is {_worst_gap(small)}, and with 200 or 400 stops {_worst_gap(large)}."
    )


def _worst_gap(runs: Sequence[Run]) -> str:
    return f"{max(1 - run.bound / run.cost for run in runs):.1%}"


def arcs(name: str) -> str:
    counts, rows = read_rows(RECORDS / f"{name}.csv"), []
    for key, label in ("thesis", "the thesis's five"), *((key, f"and `{key}`") for key in ADDED):
        excess = [row[key] / row["published"] - 1 for row in counts]
        tally = sum(share < 0 for share in excess), excess.count(0), sum(share > 0 for share in excess)
        rows.append([label, *tally, f"{max(excess):+.1%}"])
    return table(["node rules", "fewer than the thesis", "as many", "more", "at most"], rows)


def time_dependent(name: str) -> str:
    runs: dict[str, list[Run]] = defaultdict(list)
    for row in read_rows(RECORDS / f"{name}.csv"):
        runs[row.pop("objective")].append(Run(**row))
    groups = defaultdict(list)
    for objective, own in runs.items():
        for run in own:
            groups[objective, _folder(run), run.solver].append(run)
    rows = [[*key, *_times(own)] for key, own in sorted(groups.items(), key=lambda item: item[0][0] != "makespan")]
    header = ["objective", "files", "solver", "proven", "shifted mean, s", "slowest, s"]
    return f"{table(header, rows)}\n\n{speed_up(runs['makespan']).replace('the better peer', 'CABS')}"


def rush_hours(name: str) -> str:
    rows = defaultdict(list)
    for run in _runs(name):
        found = f"{run.seconds:.1f} s" if run.proven else f"gap {1 - run.bound / run.cost:.1%}"
        rows[Path(run.file).stem].append(found)
    return table(["stops", "share", "makespan", "duration"], ([*day.split("-"), *own] for day, own in rows.items()))
