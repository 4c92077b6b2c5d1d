"""Tours as solvers and people write them."""

from os import PathLike

from bucketcut.formats.text import read_text
from bucketcut.model.instance import Instance


def read_tour(path: str | PathLike[str], instance: Instance) -> tuple[int, ...]:
    return tuple(map(int, read_text(path).split()))
