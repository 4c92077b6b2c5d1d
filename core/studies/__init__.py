"""Studies: configurations × instances × seeds, run once and reported many ways. See docs/studies.md."""

from bucketcut.studies.records import load
from bucketcut.studies.reporting import report
from bucketcut.studies.running import Step, run

__all__ = ["Step", "load", "report", "run"]
