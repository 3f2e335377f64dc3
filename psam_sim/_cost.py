"""What a measurement gives."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from sage import InputError
from sage._arguments import integer, real

from ._blocks import Events, Transfers
from ._lines import lines_of
from ._speedup import Loops, access_seconds

_T = TypeVar("_T")


@dataclass(frozen=True)
class Counts:
    """The memory accesses that a call, or a part of it, made to each tier of memory.

    Large memory is the big, slow-to-write tier that holds the graph. Small memory stands for DRAM,
    and holds an algorithm's own arrays and its result. An access of up to 8 bytes counts once.

    Attributes
    ----------
    small_reads : int
        The number of reads from small memory.
    small_writes : int
        The number of writes to small memory.
    large_reads : int
        The number of reads from large memory.
    large_writes : int
        The number of writes to large memory. Sage's own algorithms make none.
    depth : int
        The length of the longest chain of accesses that must follow one another, however many
        threads there are. A parallel loop adds the depth of its deepest iteration, plus the base-2
        logarithm of its number of iterations. With ``pieces=True``, pieces stand for iterations.
    """

    small_reads: int
    small_writes: int
    large_reads: int
    large_writes: int
    depth: int

    def io(self, omega: float = 4) -> float:
        """Return the I/O cost, which counts only the accesses to large memory.

        Parameters
        ----------
        omega : float, default 4
            The cost of a write to large memory, where a read costs 1. It must be at least 1.

        Returns
        -------
        float
            The value of ``large_reads + omega * large_writes``.
        """
        real("omega", omega, 1, float("inf"), "[)")
        return self.large_reads + omega * self.large_writes

    def work(self, omega: float = 4) -> float:
        """Return the work, which is the total cost of all accesses on all threads.

        Parameters
        ----------
        omega : float, default 4
            The cost of a write to large memory, where any other access costs 1. It must be at least
            1.

        Returns
        -------
        float
            The value of ``small_reads + small_writes + large_reads + omega * large_writes``.
        """
        return self.small_reads + self.small_writes + self.io(omega)


@dataclass(frozen=True)
class Cost(Counts, Generic[_T]):
    """Everything that `measure` found out about one call.

    A `Cost` is also a `Counts`, so it has the call's total reads, writes and depth, and the methods
    `work` and `io`. A kernel, below, is the compiled function that does an algorithm's work.

    Attributes
    ----------
    result : object
        The value that the call returned.
    small_peak_bytes : int
        The most small memory (DRAM) that was in use at once, in bytes. This includes the memory
        that the engine allocated, the results that were still held, and any other memory that a
        kernel wrote.
    n : int
        The number of vertices in the largest graph that a kernel was given or read.
    arcs : int
        The number of arcs in that graph. An arc is one direction of an edge.
    threads : int
        The number of threads that the kernel was allowed.
    primitives : dict of str to Counts
        The accesses of each of the engine's building blocks, such as "edge_map" or "filter",
        including those of the building blocks that it calls. The key "kernel" has the rest.
    transfers : Transfers or None
        The blocks that moved to and from large memory, if `measure` was given `block=`.
    unattributed : tuple of str
        A sentence for each thing that the call did which could not be counted, such as long work in
        NumPy. If there is any, every `assert_*` function fails.
    """

    result: _T
    small_peak_bytes: int
    n: int
    arcs: int
    threads: int
    primitives: dict[str, Counts] = field(repr=False)
    _rounds: NDArray[np.int64] = field(repr=False, compare=False)
    unattributed: tuple[str, ...] = ()
    transfers: Transfers | None = None
    _events: Events | None = field(default=None, repr=False)
    _sites: dict[int, NDArray[np.int64]] = field(default_factory=dict, repr=False, compare=False)
    _loops: Loops | None = field(default=None, repr=False, compare=False)

    def speedup(self, p: int | None = None) -> float:
        """Model how many times faster the call would run on `p` cores than on one.

        The call must have been measured with ``pieces=True``. Each loop then takes at least as
        long as its longest piece, and the code between loops is serial, as are Python and NumPy.
        The scheduler's cost for each piece and each loop is added. Those costs, and the time of an
        access, are measured on this computer once in a process. The model knows nothing of memory
        bandwidth or contention, so a real machine may fall short of it.

        Parameters
        ----------
        p : int, optional
            The number of cores, from 1 to `threads`, which is the default. The loops stay cut as
            they were for `threads`.

        Returns
        -------
        float

        Raises
        ------
        sage.InputError
            If the call was not measured with ``pieces=True``, or `p` is out of range.
        """
        if self._loops is None:
            raise InputError(
                "speedup needs the engine's own pieces: use measure(..., threads=P, pieces=True). "
                "The model's own parallelism is cost.work() / cost.depth"
            )
        cores = self.threads if p is None else integer("p", p, 1)
        if cores > self.threads:
            raise InputError(
                f"the call was cut for {self.threads} threads; "
                f"measure it with threads={cores} to model that many"
            )
        return self._loops.speedup(cores, access_seconds())

    @cached_property
    def rounds(self) -> list[Counts]:
        """The counts of each round of the call, in order, as a list of `Counts`.

        A round ends after each `edge_map`, which is one step of a traversal. In a kernel that uses
        none, a round ends at each report of progress. The first entry is the set-up.
        """
        return [Counts(*counts) for counts in self._rounds.tolist()]

    @cached_property
    def lines(self) -> dict[str, Counts]:
        """The `Counts` of each line of source, keyed by "file:line", with the most work first.

        A parallel loop's depth is charged to the first line of its body. If the program `addr2line`
        is not installed, each key is a module and an offset in it.
        """
        found = {line: Counts(*row[:-1].tolist()) for line, row in self._by_line.items()}
        used = (item for item in found.items() if item[1].work() or item[1].depth)
        return dict(sorted(used, key=lambda item: -item[1].work()))

    @cached_property
    def _by_line(self) -> dict[str, NDArray[np.int64]]:
        """The fields of `Counts`, and the bytes outside the arena that the line wrote first."""
        found: dict[str, NDArray[np.int64]] = {}
        for code, line in lines_of(self._sites).items():
            found[line] = found.get(line, 0) + self._sites[code]
        return found

    def __getstate__(self) -> dict[str, object]:
        """Addresses mean nothing to another process, so they are turned into lines first."""
        return vars(self) | {"_by_line": self._by_line, "_sites": {}}
