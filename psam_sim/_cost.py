"""What a measurement gives."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from sage._arguments import real

from ._blocks import Events, Transfers
from ._lines import lines_of

_T = TypeVar("_T")


@dataclass(frozen=True)
class Counts:
    """Accesses of up to 8 bytes, by tier. docs/cost-model.md says just what is counted.

    Attributes
    ----------
    small_reads, small_writes, large_reads, large_writes : int
    depth : int
        Accesses on the longest path; a parallel loop costs log2(count) and its deepest iteration.
    """

    small_reads: int
    small_writes: int
    large_reads: int
    large_writes: int
    depth: int

    def io(self, omega: float = 4) -> float:
        """The I/O cost Q: large-memory accesses alone, with a write costing `omega`."""
        real("omega", omega, 1, float("inf"), "[)")
        return self.large_reads + omega * self.large_writes

    def work(self, omega: float = 4) -> float:
        """All accesses, with a write to large memory costing `omega` and any other 1."""
        return self.small_reads + self.small_writes + self.io(omega)


@dataclass(frozen=True)
class Cost(Counts, Generic[_T]):
    """The `Counts` of a whole call, and more.

    Attributes
    ----------
    result
        What the call returned.
    small_peak_bytes : int
        The most small memory in use at once: the arena's, with the results that are still held,
        and any other memory that a kernel wrote.
    n, arcs, threads : int
        The size of the largest graph that a kernel was given or read, and the threads that it had.
    primitives : dict of str to Counts
        What each primitive did, the ones that it calls included; "kernel" is the rest.
    rounds : list of Counts
        The call in order, cut at each edge_map, or else at each step of progress.
    lines : dict of str to Counts
        What each line of source did, as "file:line", with the most work first. A parallel loop's
        depth is charged to the first line of its body.
    transfers : Transfers or None
        What the block model counted, if `measure` was given `block=`.
    unattributed : tuple of str
        What the call did that the meter could not count. Every assertion fails if there is any.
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

    @cached_property
    def rounds(self) -> list[Counts]:
        return [Counts(*counts) for counts in self._rounds.tolist()]

    @cached_property
    def lines(self) -> dict[str, Counts]:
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
