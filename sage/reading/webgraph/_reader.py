"""A WebGraph graph as a stream of arcs. See docs/formats.md.

If it has a file of offsets, other threads decode stretches of rows ahead. Their work is used only
if it starts at the very bit that the decoding has reached, so wrong offsets can only cost time.
"""

import collections
import itertools
import os
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import FormatError, InputError, file_errors
from ...engine.threads.parallel import default_threads
from ...storage._contents import Batch, EdgeStream
from ...storage.builder._workspace import Workspace
from ...storage.ids._ids import IntegerIds
from .. import _byte_code
from .._declared import require_count
from .._options import Options
from . import _properties
from ._files import GRAPH, OFFSETS, PROPERTIES

_BUFFER = 1 << 16  # bytes read at once
_STEP = 1 << 18  # rows or arcs in a batch, which takes a few milliseconds; Ctrl-C acts between two
_STRETCH = 1 << 20  # bits that a thread decodes at a time,
_MOST_BATCHES = 4  # in up to this many batches
_MOST_THREADS = 8
_MOST_TRIES = 64  # to find a row from which no later one copies anything earlier
_MISREAD = (EOFError, _byte_code.Damage, MemoryError, OSError)


class _File:
    """One of a graph's files, which several threads may read."""

    def __init__(self, name: str, properties: _properties.Properties, workspace: Workspace) -> None:
        with file_errors("read", name):
            self._file = workspace.enter_context(open(name, "rb"))  # noqa: SIM115
            self.size = os.fstat(self._file.fileno()).st_size
        self.name, self.properties, self.run = name, properties, workspace.run
        self._lock = threading.Lock()

    def read(self, view: memoryview, offset: int) -> int:
        with self._lock, file_errors("read", self.name):
            self._file.seek(offset)
            return self._file.readinto(view)


class _Decoder:
    """Decodes a file from a row that starts at a given bit."""

    def __init__(self, file: _File, row: int = 0, bit: int = 0) -> None:
        self._read = read = [bit // 8]

        def fill(view: memoryview) -> int:
            read[0] += (count := file.read(view, read[0]))
            return count

        self._run = file.run
        self.rows = file.run(_byte_code.WebGraphRows, fill, file.properties, _BUFFER, row, bit % 8)

    @property
    def bit(self) -> int:
        return 8 * self._read[0] - self.rows.unread_bits

    def batches(self, end: int) -> Iterator[Batch]:
        while (first := self.rows.row) < end:
            degrees, heads = self._run(self.rows.decode, _STEP, end)
            tails = np.repeat(np.arange(first, self.rows.row, dtype=np.uint32), degrees)
            yield Batch(tails, heads, None)


class _Stretch(NamedTuple):
    row: int
    bit: int
    decoder: _Decoder  # at its end
    batches: list[Batch]


def read(base: str, options: Options, workspace: Workspace) -> EdgeStream:
    name, properties = base + GRAPH, _properties.read(base + PROPERTIES)
    if options.weighted:
        raise InputError(f"{name} has no weights")
    file = _File(name, properties, workspace)
    size, n = file.size, properties.nodes
    if n > 8 * size:  # even an empty row takes a bit
        raise FormatError(
            f"{name} is truncated or damaged: "
            f"its {size:,} bytes cannot hold the {n:,} nodes that it declares"
        )

    def batches() -> Iterator[Batch]:
        arcs, threads = 0, min(_MOST_THREADS, options.threads or default_threads())
        is_worth = threads > 1 and 8 * size > 2 * _STRETCH and workspace.allowance.limit is None
        ahead = _ahead(base, file, threads, workspace) if is_worth else iter(())
        for batch in _arcs(name, _Decoder(file), ahead, n):
            arcs += len(batch.tails)
            workspace.share_read = min(1.0, arcs / max(1, properties.arcs)) or 1.0
            yield batch
            if options.progress is not None:
                options.progress(min(arcs, properties.arcs), max(1, properties.arcs))
        require_count(name, "arcs", arcs, properties.arcs)

    return EdgeStream(batches(), True, False, IntegerIds(n))


def _arcs(name: str, decoder: _Decoder, ahead: Iterator[_Stretch], n: int) -> Iterator[Batch]:
    try:
        for stretch in ahead:
            yield from decoder.batches(stretch.row)
            if (decoder.rows.row, decoder.bit) == (stretch.row, stretch.bit):
                yield from stretch.batches
                decoder = stretch.decoder
        yield from decoder.batches(n)
    except EOFError:
        raise FormatError(
            f"{name} is truncated or damaged: it declares {n:,} nodes, and has {decoder.rows.row:,}"
        ) from None
    except _byte_code.Damage as damage:
        raise FormatError(
            f"{name} is damaged, or its properties are not its own: "
            f"the row of node {decoder.rows.row:,} {damage}"
        ) from None
    if not decoder.rows.is_at_end():
        raise FormatError(f"{name} is damaged: it goes on after the {n:,} nodes that it declares")


def _ahead(base: str, file: _File, threads: int, workspace: Workspace) -> Iterator[_Stretch]:
    properties = file.properties

    def decode(first: int, bits: NDArray[np.int64]) -> _Stretch | None:
        row, end = first, first + len(bits)
        for _ in range(_MOST_TRIES):
            # A stretch must outlast its window, or the rows after it could copy from before it.
            if row + properties.window >= end:
                break
            decoder = _Decoder(file, row, int(bits[row - first]))
            try:
                found = list(decoder.batches(row + properties.window))
                found += itertools.islice(decoder.batches(end), _MOST_BATCHES)
            except _MISREAD:
                row = decoder.rows.row + 1
            else:
                return _Stretch(row, int(bits[row - first]), decoder, found)
        return None

    pool = workspace.enter_context(ThreadPoolExecutor(threads, "sage-decode"))
    waiting: collections.deque[Future[_Stretch | None]] = collections.deque()
    with suppress(RuntimeError):  # the process may have no more threads
        for first, bits in _offsets(base + OFFSETS, properties, workspace):
            waiting.append(pool.submit(decode, first, bits))
            if len(waiting) > threads and (stretch := waiting.popleft().result()) is not None:
                yield stretch
    yield from filter(None, (each.result() for each in waiting))


def _offsets(
    name: str, properties: _properties.Properties, workspace: Workspace
) -> Iterator[tuple[int, NDArray[np.int64]]]:
    """Yield a row, and the bit at which it and each of the next start, until that fails."""
    with suppress(*_MISREAD):
        decoder, bit = _Decoder(_File(name, properties, workspace)), 0
        for first in range(0, properties.nodes, _STEP):
            count = min(_STEP, properties.nodes - first)
            gaps = workspace.run(decoder.rows.read_numbers, count, properties.offsets_code)
            bits = bit + gaps.cumsum()
            bit, starts = int(bits[-1]), np.flatnonzero(np.diff(bits // _STRETCH, prepend=-1))
            for start, end in itertools.pairwise([*starts.tolist(), count]):
                yield first + start, bits[start:end]
