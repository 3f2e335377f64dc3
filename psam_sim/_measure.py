"""Running a call on the counted copy of the engine."""

import inspect
import struct
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

import sage
from sage import Graph, InputError
from sage._arguments import choice
from sage.engine._call import Progress, byte_limit, runner, sockets_of
from sage.engine.adjacency import GRAPH_BYTES
from sage.engine.parallel import default_threads

from . import _meter, _twin
from ._cost import Cost, Counts
from ._limits import small_memory_bytes

_T = TypeVar("_T")
_LINE = 64

_lock = threading.Lock()  # the meter is one for the process
_state = threading.local()


@dataclass
class _Meter:
    limit: int | str | None
    spill: bool
    model: str
    by_primitive: list[NDArray[np.int64]] = field(default_factory=list)
    by_round: list[NDArray[np.int64]] = field(default_factory=list)
    peak: int = 0
    size: tuple[int, int, int] = (0, 0, 1)
    running: bool = False

    def run(
        self,
        kernel: Callable[..., Any],
        arguments: tuple[Any, ...],
        threads: int | None,
        progress: Progress | None,
    ) -> tuple[Any, int]:
        if self.running:
            raise InputError("a callback of a measured kernel cannot run another kernel")
        graphs = [argument for argument in arguments if isinstance(argument, Graph)]
        ranges = [(*region, _meter.LARGE) for g in graphs for region in g._regions()]
        ranges += [(g._adjacency.begin(), GRAPH_BYTES, _meter.FREE) for g in graphs]
        size = (*max([(0, 0)] + [(g.n, g.arcs) for g in graphs]), threads or default_threads())
        limit = None if self.limit is None else small_memory_bytes(self.limit, *size)
        lines = max(1, (limit or 0) // _LINE) if self.model == "memory-mode" else 0
        packed = b"".join(struct.pack("3q", *each) for each in ranges)
        job = (_twin.counted(kernel), arguments, packed, _twin.primitive_code(), lines)
        limits = (limit if self.model == "psam" else None, None if self.spill else byte_limit.get())
        least = min((each for each in limits if each is not None), default=None)
        arena = _twin.module("memory").Arena(least, self.spill)
        self.running = True
        try:
            with _twin.module("parallel").Team(threads, progress, sockets_of(arguments)), arena:
                value, by_primitive, by_round = _meter.count(*job)
        finally:
            self.running = False
        self.by_primitive.append(self._table(by_primitive))
        self.by_round.append(self._table(by_round))
        held = {"psam": arena.peak_bytes, "large": 0, "memory-mode": lines * _LINE}[self.model]
        self.peak, self.size = max(self.peak, held), max(self.size, size)
        return value, arena.peak_bytes

    def _table(self, packed: bytes) -> NDArray[np.int64]:
        counts = np.frombuffer(packed, np.int64).reshape(-1, 5).copy()
        if self.model == "large":
            counts[:, 2:4] += counts[:, :2]
            counts[:, :2] = 0
        return counts

    def cost(self, result: _T) -> Cost[_T]:
        table = np.sum(self.by_primitive, axis=0)
        names = [name.rpartition(".")[2] for name in (*_twin.PRIMITIVES, "kernel")]
        parts = {
            name: Counts(*row) for name, row in zip(names, table.tolist(), strict=True) if any(row)
        }
        totals = vars(Counts(*table.sum(axis=0).tolist()))
        n, arcs, threads = self.size
        return Cost(
            **totals,
            result=result,
            small_peak_bytes=self.peak,
            n=n,
            arcs=arcs,
            threads=threads,
            primitives=parts,
            _rounds=np.concatenate(self.by_round),
        )


def measure(
    function: Callable[..., _T],
    /,
    *args: Any,
    small_memory: int | str | None = None,
    spill: bool = False,
    model: str = "psam",
    **kwargs: Any,
) -> Cost[_T]:
    """Call `function` with the other arguments, counting every kernel that it runs on this thread.

    `function` may also be a kernel of your own. Over several kernels the counts add up, and the
    peak is the highest. A measurement on another thread waits for this one.

    Parameters
    ----------
    small_memory : "strict", "relaxed" or bytes, optional
        An allocation that would pass this raises `sage.OutOfMemoryError`, which names it.
    spill : bool
        Put such an allocation in large memory instead, where its writes cost omega.
    model : {"psam", "large", "memory-mode"}
        The graph in large memory and the rest in small; everything in large memory, as under
        libvmmalloc; or everything there, behind a direct-mapped cache of `small_memory`.

    Examples
    --------
    >>> cost = measure(sage.bfs, sage.generate.grid(20), 0, small_memory="strict")
    >>> cost.result.reached, cost.large_writes, len(cost.rounds)
    (400, 0, 39)
    """
    choice("model", model, ("psam", "large", "memory-mode"))
    if small_memory is None and (spill or model == "memory-mode"):
        raise InputError("spill=True and model='memory-mode' need a size, in small_memory=")
    if getattr(_state, "measuring", False):
        raise InputError("a measurement cannot run inside another")
    if inspect.isbuiltin(function) or type(function).__name__ == "cython_function_or_method":
        function, args = sage.engine.run, (function, *args)
    meter = _Meter(small_memory, bool(spill), model)
    with _lock:
        token, _state.measuring = runner.set(meter.run), True
        try:
            result = function(*args, **kwargs)
        finally:
            runner.reset(token)
            _state.measuring = False
    if not meter.by_round:
        raise InputError(f"{getattr(function, '__name__', function)} ran no kernel to measure")
    return meter.cost(result)
