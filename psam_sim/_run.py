"""One measurement: running its kernels on the counted engine, and adding up their counts."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sage import Graph, InputError
from sage.engine._call import Progress, byte_limit, sockets_of
from sage.engine.layouts.adjacency import GRAPH_BYTES
from sage.engine.threads.parallel import default_threads
from sage.graph import live_parts
from sage.graph._parts import Parts

from . import _meter, _twin
from ._blocks import LINE, Cache, Events, Transfers
from ._cost import Cost, Counts
from ._limits import small_memory_bytes
from ._speedup import Loops
from ._watch import Stopwatch, Watch

_T = TypeVar("_T")

# Graphs are looked for this deep in a kernel's arguments, in lists up to this long. Any others are
# found when the kernel reads them.
_NESTING = 3
_LONGEST_LIST = 1024

# Python may make this many accesses with the GIL held, to handle a call and each loop in it.
# If there are more, they are the kernel's own serial work, and are counted.
_PYTHON_A_CALL, _PYTHON_A_LOOP = 2048, 32

# The columns of a sage_site.
_CODE, _COUNTS, _HELD, _DEPTH, _BYTES = 0, slice(1, 5), slice(5, 7), 7, 8


def _graphs_in(thing: object, nesting: int) -> Iterator[Graph]:
    if isinstance(thing, Graph):
        yield thing
    elif isinstance(thing, list | tuple | dict) and nesting >= 0 and len(thing) <= _LONGEST_LIST:
        for each in thing.values() if isinstance(thing, dict) else thing:
            yield from _graphs_in(each, nesting - 1)


@contextmanager
def _writable(graphs: list[Parts]) -> Iterator[None]:
    """A user's kernel may write to a graph. That must be counted, and so must not crash."""
    homes = (parts.contents.home for parts in graphs)
    images = (image for home in homes if home for image in home.images)
    places = {
        (image.data.ctypes.data, image.data.nbytes, image.descriptor)
        for image in images
        if image.protected or (image.descriptor is not None and not image.dax)
    }
    for place in places:
        _meter.remap(*place, True)
    try:
        yield
    finally:
        for place in places:
            _meter.remap(*place, False)


@dataclass
class Run:
    limit: int | str | None
    spill: bool
    model: str
    seed: int | None  # of the order of each loop's iterations
    cache: Cache | None
    loops: Loops | None  # if the engine keeps its pieces
    threads: int | None  # for a kernel that is given no number
    stopwatch: Stopwatch = field(default_factory=Stopwatch)
    events: Any = 0
    by_primitive: list[NDArray[np.int64]] = field(default_factory=list)
    by_round: list[NDArray[np.int64]] = field(default_factory=list)
    sites: dict[int, NDArray[np.int64]] = field(default_factory=dict)
    unattributed: list[str] = field(default_factory=list)
    watch: Watch = field(default_factory=Watch)
    peak: int = 0
    size: tuple[int, int, int] = (0, 0, 1)
    running: bool = False

    def kernel(self, *job: Any) -> tuple[Any, int]:
        with self.stopwatch.paused():
            return self._count(*job)

    def _count(
        self,
        kernel: Callable[..., Any],
        arguments: tuple[Any, ...],
        threads: int | None,
        progress: Progress | None,
    ) -> tuple[Any, int]:
        if self.running:
            raise InputError("a callback of a measured kernel cannot run another kernel")
        given, live = list(_graphs_in(arguments, _NESTING)), live_parts()
        regions = {region: parts for parts in live for region in parts.regions()}
        ranges = [(*region, _meter.LARGE) for region in regions]
        ranges += [(g._adjacency.address, GRAPH_BYTES, _meter.FREE) for g in given if not g.closed]
        sizes = [(g.n, g.arcs) for g in given if not g.closed]
        crew = threads or self.threads or default_threads()
        limit = self.limit_for(*max(sizes, default=self.size[:2]), crew)
        in_words = self.model == "memory-mode" and self.cache is None
        lines = max(1, (limit or 0) // LINE) if in_words else 0
        packed = b"".join(struct.pack("3q", *each) for each in sorted(ranges))
        job = (_twin.counted(kernel), arguments, packed, _twin.primitive_code(), lines, self.seed)
        watchful = not _twin.is_ours(kernel)
        arena = _twin.module("memory").Arena(self._arena_limit(limit), self.spill)
        teams, pieces = _twin.module("threads.parallel"), self.loops is not None
        team = (teams.Rehearsal if pieces else teams.Team)(crew, progress, sockets_of(arguments))
        self.running = True
        watching = self.watch.kernel() if watchful else nullcontext()
        try:
            with _writable(live if watchful else []), team, arena, watching:
                done = self.watch.note if watchful else tuple
                value, found = _meter.count(*job, pieces, watchful, done)
        finally:
            self.running = False
        if not sizes:
            touched = set(np.frombuffer(found["touched"], np.uintp).tolist())
            met = (parts for (start, _), parts in regions.items() if start in touched)
            sizes = [(parts.contents.ids.n, parts.adjacency.arcs) for parts in met]
        self.size = max(self.size, (*max(sizes, default=(0, 0)), crew))
        self._add(found, watchful)
        if self.loops is not None:
            self.loops.add(team.records(int(self.by_primitive[-1][:, :4].sum())))
            self.loops.python_seconds += found["glue_nanoseconds"] / 1e9
        small = max(found["peak"], found["arena_peak"] + self.watch.peak * watchful)
        dram = lines * LINE if self.cache is None else self.cache.blocks << self.cache.bits
        self.peak = max(self.peak, {"psam": small, "large": 0}.get(self.model, dram))
        return value, arena.peak_bytes

    def limit_for(self, n: int, arcs: int, threads: int) -> int | None:
        return None if self.limit is None else small_memory_bytes(self.limit, n, arcs, threads)

    def _arena_limit(self, limit: int | None) -> int | None:
        """The results of earlier kernels take their share of the model's limit."""
        left = (
            None if limit is None or self.model != "psam" else max(0, limit - _meter.arena_bytes())
        )
        limits = (left, None if self.spill else byte_limit.get())
        return min((each for each in limits if each is not None), default=None)

    def _add(self, found: dict[str, Any], watchful: bool) -> None:
        by_primitive, by_round = (
            np.frombuffer(found[name], np.int64).reshape(-1, 5).copy()
            for name in ("by_primitive", "by_round")
        )
        sites = np.frombuffer(found["sites"], np.int64).reshape(-1, 9)
        sites = sites[sites[:, _CODE] != 0]
        by_site = np.column_stack([sites[:, _COUNTS], sites[:, _DEPTH], sites[:, _BYTES]])
        reads, writes = sites[:, _HELD].sum(axis=0).tolist()
        if reads + writes > _PYTHON_A_CALL + _PYTHON_A_LOOP * found["loops"]:
            serial = np.array([reads, writes, 0, 0, reads + writes])
            by_site[:, :2] += sites[:, _HELD]
            by_primitive[-1] += serial
            by_round = np.vstack([by_round, serial])
        if found["stray"]:
            self.unattributed.append(
                f"threads that are not the engine's made {found['stray']:,} accesses; "
                "use parallel_for in place of prange or threads of your own"
            )
        if watchful:
            total = Counts(*by_primitive.sum(axis=0).tolist())
            facts = (total.depth, total.large_writes, self.size[0])
            self.unattributed += self.watch.unattributed(found["glue_nanoseconds"] / 1e9, *facts)
        for counts in (by_primitive, by_round, by_site) if self.model == "large" else ():
            counts[:, 2:4] += counts[:, :2]
            counts[:, :2] = 0
        self.events += np.append(np.frombuffer(found["events"], np.int64), found["loops"])
        self.by_primitive.append(by_primitive)
        self.by_round.append(by_round)
        for code, row in zip(sites[:, _CODE].tolist(), by_site, strict=True):
            self.sites[code] = self.sites.get(code, 0) + row

    def cost(self, result: _T) -> Cost[_T]:
        table = np.sum(self.by_primitive, axis=0)
        names = [name.rpartition(".")[2] for name in (*_twin.PRIMITIVES, "kernel")]
        parts = {
            name: Counts(*row) for name, row in zip(names, table.tolist(), strict=True) if any(row)
        }
        totals = vars(Counts(*table.sum(axis=0).tolist()))
        n, arcs, threads = self.size
        transfers = events = None
        if (cache := self.cache) is not None:
            counted = self.events.tolist()
            transfers = Transfers(1 << cache.bits, cache.blocks << cache.bits, *counted[:4])
            events = Events(*counted[4:]) if cache.has_processor else None
        return Cost(
            **totals,
            result=result,
            small_peak_bytes=self.peak,
            n=n,
            arcs=arcs,
            threads=threads,
            primitives=parts,
            _rounds=np.concatenate(self.by_round),
            unattributed=tuple(dict.fromkeys(self.unattributed)),
            transfers=transfers,
            _events=events,
            _sites=self.sites,
            _loops=self.loops,
        )
