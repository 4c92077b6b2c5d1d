"""Time and memory on generated instances of growing size: ``python -m benchmarks.growth``."""

import tempfile
from pathlib import Path

import bucketcut
from benchmarks.report import table
from benchmarks.runs import measure
from bucketcut.generate import generate

SIZES = (200, 500, 1_000, 2_000)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            file = Path(folder, f"{size}.json")
            bucketcut.write(generate(size), file)
            run = measure("bucketcut", file, limit=300, cores=2)
            rows.append(
                [size, "yes" if run.proven else run.fault or "no", f"{run.seconds:.1f}", f"{run.megabytes:.0f}"]
            )
    print(table(["stops", "proven", "seconds", "peak MB"], rows))


if __name__ == "__main__":
    main()
