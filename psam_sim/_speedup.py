"""A call's loops, as they are cut for many threads, and the speed-up that follows from them."""

import functools
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import sage
from sage.engine import _call
from sage.engine.memory import Arena
from sage.engine.threads import parallel

_TRIALS = 15  # of each timing; noise only lengthens one, so the least is kept
_LOOPS, _PIECES = 100, 20_000  # in one trial
_PIECE_NANOSECONDS = 4000  # A loop of such pieces lasts long enough for a helper to join it.


class Overheads(NamedTuple):
    """The scheduler's seconds for a piece, and for a loop that two threads share."""

    piece: float
    round: float


@functools.cache
def overheads() -> Overheads:
    def seconds(*arguments: int) -> float:
        times = (_call.call(parallel.idle_loops, *arguments, threads=2)[1] for _ in range(_TRIALS))
        return min(usage.seconds for usage in times)

    token = _call.runner.set(_call.run_natively)
    try:
        alone, shared = (seconds(_LOOPS, pieces, _PIECE_NANOSECONDS) for pieces in (1, 2))
        piece = 2 * seconds(1, _PIECES, 0) / _PIECES
    finally:
        _call.runner.reset(token)
    return Overheads(piece, max(piece, (shared - alone) / _LOOPS))


@dataclass
class Loops:
    """A row for each outer loop, with the columns of a sage_record in threads/rehearsal.h."""

    parts: list[NDArray[np.int64]] = field(default_factory=list)
    python_seconds: float = 0  # outside the kernels

    def add(self, records: bytes) -> None:
        self.parts.append(np.frombuffer(records, np.int64).reshape(-1, 5))

    def loop_seconds(self, threads: int, unit: float) -> NDArray[np.float64]:
        """Each loop's time, where one of the clock's units takes `unit` seconds.

        The pieces go in waves of one for each thread, and no loop is shorter than its span.
        The threads start and end a loop by a tree, each level of which costs a round of two.
        """
        _, work, pieces, span, _ = np.concatenate(self.parts).T
        if threads == 1:
            return np.asarray(work * unit, np.float64)
        costs, pieces = overheads(), np.maximum(pieces, 1)
        waves = np.ceil(pieces / threads)
        busy = np.maximum(span, work * waves / pieces) * unit + (pieces > 1) * waves * costs.piece
        return np.asarray(busy + np.ceil(np.log2(np.minimum(pieces, threads))) * costs.round)

    def seconds(self, threads: int, unit: float) -> float:
        serial = sum(int(part[:, 0].sum()) for part in self.parts) * unit + self.python_seconds
        return serial + float(self.loop_seconds(threads, unit).sum())

    def speedup(self, threads: int, unit: float) -> float:
        return self.seconds(1, unit) / self.seconds(threads, unit)


def timed_loops(function: Callable[[], object], threads: int) -> Loops:
    """The loops of the normal build, in nanoseconds. It runs their pieces one after another."""
    loops = Loops()

    def run(kernel: Any, arguments: tuple[Any, ...], _: object, progress: Any) -> tuple[Any, int]:
        start, arena = time.perf_counter(), Arena(None)
        with parallel.Rehearsal(threads, progress) as team, arena:
            value = kernel(*arguments)
        loops.add(team.records())
        loops.python_seconds -= time.perf_counter() - start
        return value, arena.peak_bytes

    token, start = _call.runner.set(run), time.perf_counter()
    try:
        kept = function()  # Freeing the result is no part of the call.
    finally:
        _call.runner.reset(token)
    loops.python_seconds += time.perf_counter() - start
    del kept
    return loops


@functools.cache
def access_seconds() -> float:
    """The time of an access on one thread: the geometric mean over three of Sage's algorithms."""
    from ._measure import measure

    g, ratios = sage.generate.uniform(17, 8, seed=1, weights=(1, 20)), []
    calls: list[Callable[..., sage.Result]] = [
        functools.partial(sage.shortest_paths, g, 0),
        functools.partial(sage.core_numbers, g),
        functools.partial(sage.pagerank, g, tol=0, max_iterations=3),
    ]
    for call in calls:
        seconds = min(call(threads=1).seconds for _ in range(5))
        ratios.append(seconds / measure(call, threads=1, pieces=True).work(1))
    return statistics.geometric_mean(ratios)
