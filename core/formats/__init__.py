"""Instance files, told apart by their content."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from bucketcut.model.instance import Instance


def read(path: str | PathLike[str]) -> Instance:
    """Read an instance from a file."""
    text = Path(path).read_text()
    if "AHPP-TW" in text:
        rows = np.array(re.findall(r":\s*(\d+)\s*\[\s*(\d+),\s*(\d+)\]", text), dtype=float)
        size = len(rows)
        setup = np.array(text.split("EDGE_WEIGHT_SECTION")[1].split()[: size * size], dtype=float).reshape(size, size)
        missing = [(i, j) for i, j in np.argwhere(setup < 0)]
        return Instance(setup, rows[:, 1:], service=rows[:, 0], end=size - 1, forbidden=missing)
    numbers = np.array(re.sub("#.*", "", text).split(), dtype=float)
    size = int(numbers[0])
    return Instance(numbers[1 : 1 + size * size].reshape(size, size), numbers[1 + size * size :].reshape(size, 2))
