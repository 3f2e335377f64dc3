"""Text that is lines of numbers, a block at a time, for the formats that are read with NumPy."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError
from ...engine._call import natively
from .. import _parse
from .._source import LONGEST_LINE, Shard


@dataclass
class Lines:
    """Some lines that are not comments: their numbers end to end, and how many each has."""

    name: str
    values: NDArray[np.float64]
    counts: NDArray[np.int64]
    tags: NDArray[np.uint8]
    numbers: NDArray[np.int64]  # of the lines, in the file

    def require(
        self, holds: NDArray[Any], complaint: str, lines: NDArray[Any] | None = None
    ) -> None:
        """Raise an error that names the first line on which `holds` is False.

        `holds` has an entry for each line. If it has one for each item instead, then `lines` says
        which line each item is on.
        """
        if not holds.all():
            at = int(holds.argmin())
            raise FormatError(
                f"{self.name}, line {self.numbers[at if lines is None else lines[at]]}: {complaint}"
            )

    def table(self, width: int) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """The lines that are not blank, as rows of `width`; and which line each row is."""
        self.require(np.isin(self.counts, (0, width)), f"expected {width} numbers")
        return self.values.reshape(-1, width), np.flatnonzero(self.counts)

    def places(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each number's line, and its place on that line."""
        line = np.repeat(np.arange(len(self.counts)), self.counts)
        return line, np.arange(len(line)) - (self.counts.cumsum() - self.counts)[line]

    def rows(
        self, ids: NDArray[Any], lines: NDArray[Any], first: int, n: int
    ) -> NDArray[np.uint32]:
        valid = (first <= ids) & (ids < first + n) & (ids == np.rint(ids))
        if not valid.all():
            bad, last = ids[valid.argmin()], first + n - 1
            self.require(valid, f"the vertex {bad:.15g} is not one of {first}..{last}", lines)
        return np.asarray(ids - first, np.uint32)


def read_lines(
    shard: Shard, skip: int = 0, tags: bytes = b"\0", has_commas: bool = False
) -> Iterator[Lines]:
    """Yield blocks of the lines after the first `skip`.

    `tags` has the letters that a line may start with, in which a zero byte stands for no letter.
    """
    shard.skip_lines(skip)
    for buffer, size in shard.blocks(LONGEST_LINE):
        buffer = buffer.replace(b",", b" ") if has_commas else buffer
        bad, values, counts, found = natively(_parse.numbers, buffer, size)
        if bad is not None:
            text = buffer[:size].splitlines()[bad][:60].decode(errors="replace")
            raise FormatError(
                f"{shard.name}, line {skip + bad + 1}: expected finite, exact numbers, not {text!r}"
            )
        kept = np.flatnonzero(~np.isin(found, list(b"#%c")))
        lines = Lines(shard.name, values, counts[kept], found[kept], kept + skip + 1)
        lines.require(np.isin(lines.tags, list(tags)), "it starts with an unexpected letter")
        skip += len(counts)
        yield lines


def size_line(shard: Shard) -> tuple[list[bytes], int]:
    """The fields of the first line that is neither blank nor a comment, and its number."""
    for number, line in enumerate(shard.lines(), 1):
        if (fields := line.split()) and fields[0][:1] not in b"%#" and fields[0] != b"c":
            return fields, number
    raise FormatError(f"{shard.name} ends before the line that gives its size")


def sizes(shard: Shard, fields: list[bytes], number: int, counts: range) -> list[int]:
    if len(fields) not in counts or not all(x.isdigit() and len(x) < 20 for x in fields):
        text = b" ".join(fields)[:60].decode(errors="replace")
        raise FormatError(f"{shard.name}, line {number}: expected the graph's size, not {text!r}")
    return list(map(int, fields))
