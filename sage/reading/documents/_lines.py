"""A document's lines, for the formats that have one statement to a line."""

from collections.abc import Iterator

from .._source import Shard
from ._limits import LONGEST


def numbered_lines(shard: Shard) -> Iterator[tuple[int, bytes]]:
    done = 0
    for buffer, size in shard.blocks(LONGEST):
        lines = bytes(memoryview(buffer)[:size]).splitlines()
        yield from enumerate(lines, done + 1)
        done += len(lines)
