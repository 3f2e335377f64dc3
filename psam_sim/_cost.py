"""What a measurement gives."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from sage._arguments import real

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
        The most that the engine had allocated in small memory at once.
    n, arcs, threads : int
        The size of the largest graph that a kernel was given, and the threads that it had.
    primitives : dict of str to Counts
        What each primitive did, the ones that it calls included; "kernel" is the rest.
    rounds : list of Counts
        The call in order, cut at each edge_map, or else at each step of progress.
    """

    result: _T
    small_peak_bytes: int
    n: int
    arcs: int
    threads: int
    primitives: dict[str, Counts] = field(repr=False)
    _rounds: NDArray[np.int64] = field(repr=False, compare=False)

    @cached_property
    def rounds(self) -> list[Counts]:
        return [Counts(*counts) for counts in self._rounds.tolist()]
