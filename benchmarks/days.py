"""Solve generated delivery days under each objective: ``python -m benchmarks.days``.

Finished runs are kept in the store and are not repeated; delete it to measure again.
"""

import argparse
import sys
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import bucketcut
from benchmarks import report
from benchmarks.runs import OBJECTIVES, compile_apart, label, run_missing
from bucketcut.generate import generate

DAYS = [*product((30, 50, 80, 120), (0, 0.1, 0.3, 1)), *product((200, 400), (0.1, 1))]  # stops and share


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--store", type=Path, default=Path("results/days.csv"))
    parser.add_argument("--threads", type=Path, help="a store for the mid-sized proven runs again, on one core and two")
    given = parser.parse_args()
    compile_apart()
    with TemporaryDirectory() as folder:
        files = [Path(folder, str(stops), f"{share}-{given.seed}.json") for stops, share in DAYS]
        for file, (stops, share) in zip(files, DAYS, strict=True):
            file.parent.mkdir(exist_ok=True)
            bucketcut.write(generate(stops, kind="day", share=share, seed=given.seed), file)
        runs = run_missing(given.store, [(solver, file, given.seconds) for file in files for solver in OBJECTIVES], 1)
        if given.threads:
            by_label = {label(file): file for file, (stops, _) in zip(files, DAYS, strict=True) if 50 <= stops <= 120}
            for run in (run for run in runs if run.proven and run.file in by_label):
                for cores in (1, 2):
                    run_missing(given.threads, [(run.solver, by_label[run.file], given.seconds)], cores)
    print(report.proofs(runs))
    return int(any(run.fault for run in runs))


if __name__ == "__main__":
    sys.exit(main())
