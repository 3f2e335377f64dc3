"""The block model: what it counts, and the cache that it is given."""

from dataclasses import dataclass
from typing import NamedTuple

from sage import InputError
from sage._arguments import Size, byte_count, real

LINE = 64  # the bytes in a cache line
BLOCKS = (LINE, 256, 4096)  # a cache line, Optane's unit, and a page of an SSD
_WAYS = 8  # blocks in a set, of which the least recently used is evicted
_DEFAULT_CACHE = 1 << 23  # about a processor's last-level cache


@dataclass(frozen=True)
class Transfers:
    """The blocks of memory that moved between large memory and a simulated cache.

    Large memory is the big, slow-to-write tier that holds the graph. Real memory of that kind is
    read in whole blocks, and a sequential transfer is much cheaper than a random one. `measure`
    counts transfers when it is given `block=`, and puts them in `Cost.transfers`.

    Attributes
    ----------
    block : int
        The size of a block, in bytes.
    cache : int
        The size of the cache, in bytes.
    sequential_reads : int
        The blocks that were read by a thread that had recently read the block just before.
    random_reads : int
        All the other blocks that were read.
    sequential_writes : int
        The blocks that were written in sequence. A block counts as written when it leaves the
        cache, if it was changed there.
    random_writes : int
        All the other blocks that were written.
    """

    block: int
    cache: int
    sequential_reads: int
    random_reads: int
    sequential_writes: int
    random_writes: int

    @property
    def reads(self) -> int:
        """The number of blocks that were read, whether in sequence or at random."""
        return self.sequential_reads + self.random_reads

    @property
    def writes(self) -> int:
        """The number of blocks that were written, whether in sequence or at random."""
        return self.sequential_writes + self.random_writes

    @property
    def bytes_read(self) -> int:
        """The total size of the blocks that were read, in bytes."""
        return self.block * self.reads

    def io(self, omega: float = 4) -> float:
        """Return the cost of the transfers: the blocks read, plus `omega` times those written.

        Parameters
        ----------
        omega : float, default 4
            The cost of writing a block, where reading one costs 1. It must be at least 1.

        Returns
        -------
        float
        """
        return self.reads + real("omega", omega, 1, float("inf"), "[)") * self.writes


class Events(NamedTuple):
    """The events that a simulated processor counted, besides the accesses themselves."""

    middle_misses: int  # random accesses that missed its second-level cache
    far_misses: int
    streamed_lines: int  # lines that missed its second-level cache, and came in sequence
    surprises: int  # branches that a predictor would have guessed wrongly
    atomics: int
    code_bytes: int  # the instructions between accesses, which stand for the arithmetic
    unshared: int  # accesses in loops too small for threads to gain on
    loops: int


class Cache(NamedTuple):
    """The shape of the simulated cache, as the fields of a sage_blocks in runtime/meter.h."""

    bits: int
    blocks: int
    ways: int
    takes_all: bool
    has_processor: bool


def cache_for(block: int, cache: Size, model: str, small_memory: int | str | None) -> Cache:
    """Check the arguments of `measure` that describe the cache, and return its shape.

    In Memory Mode the cache is all of DRAM, and is direct-mapped as the real one is.
    """
    if block not in BLOCKS or isinstance(block, bool | float):
        raise InputError(f"block must be 64, 256 or 4096, not {block!r}")
    is_dram = model == "memory-mode"
    if is_dram and (cache is None) == (small_memory is None):
        raise InputError("in Memory Mode the cache is all of DRAM: give cache= or small_memory=")
    given = small_memory if is_dram and cache is None else cache
    size = _DEFAULT_CACHE if given is None else byte_count("cache", given)
    if size < block:
        raise InputError(f"a cache of {size:,} bytes cannot hold a block of {block}")
    ways = 1 if is_dram else min(_WAYS, size // block)
    blocks = size // block // ways * ways
    return Cache(int(block).bit_length() - 1, blocks, ways, model != "psam", block < BLOCKS[-1])
