"""Ligra's text: n, m, the offsets, the targets, and then all the weights."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...storage._contents import Batch, EdgeStream, tails_at
from ...storage.builder._spill import Spill
from ...storage.builder._workspace import Workspace
from .._declared import checked_offsets, declared, require_count
from .._options import Options
from .._source import Shard
from ._numbers import read_lines, size_line


class _Numbers:
    """A file's numbers in order, whatever lines they are on."""

    def __init__(self, shard: Shard, skip: int) -> None:
        self._name, self._blocks = shard.name, read_lines(shard, skip)
        self._values, self._places = np.empty(0), np.empty(0, np.int64)

    def remain(self) -> bool:
        while not len(self._values) and (lines := next(self._blocks, None)) is not None:
            self._lines, self._values, self._places = lines, lines.values, lines.places()[0]
        return len(self._values) > 0

    def take(self, count: int, what: str, below: int | None = None) -> Iterator[NDArray[Any]]:
        """Yield the next `count` numbers, in parts. With `below`, they must be rows under it."""
        left = count
        while left and self.remain():
            part, places = self._values[:left], self._places[:left]
            self._values, self._places = self._values[left:], self._places[left:]
            left -= len(part)
            yield part if below is None else self._lines.rows(part, places, 0, below)
        require_count(self._name, what, count - left, count)


def read(shard: Shard, options: Options) -> EdgeStream:
    fields, number = size_line(shard)
    weighted, numbers = fields[0].startswith(b"Weighted"), _Numbers(shard, number)
    header = np.concatenate([*numbers.take(2, "sizes")])
    if not np.all((header >= 0) & (header < 2**53) & (header == np.rint(header))):
        raise FormatError(f"{shard.name} does not start with its numbers of vertices and arcs")
    n, m = map(int, header)
    ids = declared(shard.name, n, 0)
    offsets = checked_offsets(shard.name, np.concatenate([*numbers.take(n, "offsets"), [m]]), m)

    def batches() -> Iterator[Batch]:
        with Workspace(folder=options.spill_folder) as workspace:
            targets, done = numbers.take(m, "targets", n), 0
            if weighted:  # the targets wait for their weights
                spill = Spill(workspace)
                for heads in targets:
                    spill.append(heads)
                targets = spill.drain()
            for heads in targets:
                count = len(heads)
                weights = np.concatenate([*numbers.take(count, "weights")]) if weighted else None
                yield Batch(tails_at(offsets, done, count), heads, weights)
                done += count
        if numbers.remain():
            raise FormatError(f"{shard.name} has more numbers than its header declares")

    return EdgeStream(batches(), None, weighted, ids)
