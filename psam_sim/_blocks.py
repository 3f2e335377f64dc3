"""The block model: what it counts, and the cache that it is given."""

from dataclasses import dataclass
from typing import NamedTuple

from sage import InputError
from sage._arguments import Size, byte_count, real

BLOCKS = (64, 256, 4096)  # a cache line, Optane's unit, and a page of an SSD
_WAYS = 8  # blocks in a set, of which the least recently used is evicted
_DEFAULT_CACHE = 1 << 23  # a processor's last cache


@dataclass(frozen=True)
class Transfers:
    """Blocks that moved between large memory and the cache.

    Attributes
    ----------
    block, cache : int
        Their sizes, in bytes.
    sequential_reads, random_reads : int
        A read is sequential if the thread has lately read the block before it.
    sequential_writes, random_writes : int
        A block is written when it leaves the cache, if it has been changed there.
    """

    block: int
    cache: int
    sequential_reads: int
    random_reads: int
    sequential_writes: int
    random_writes: int

    @property
    def reads(self) -> int:
        return self.sequential_reads + self.random_reads

    @property
    def writes(self) -> int:
        return self.sequential_writes + self.random_writes

    @property
    def bytes_read(self) -> int:
        return self.block * self.reads

    def io(self, omega: float = 4) -> float:
        """The I/O cost in blocks, with a write costing `omega`."""
        return self.reads + real("omega", omega, 1, float("inf"), "[)") * self.writes


class Events(NamedTuple):
    """What a simulated processor met, beside the accesses themselves."""

    middle_misses: int  # random ones, at its second cache
    far_misses: int
    streamed_lines: int  # that missed its second cache, in sequence
    surprises: int  # turns that its code had not taken after the same ones before
    atomics: int
    code_bytes: int  # that lie between its accesses, which stand for its arithmetic
    unshared: int  # accesses in loops too small for threads to gain on
    loops: int


class Cache(NamedTuple):
    """The fields of a sage_blocks."""

    bits: int
    blocks: int
    ways: int
    takes_all: bool
    has_processor: bool


def cache_for(block: int, cache: Size, model: str, small_memory: int | str | None) -> Cache:
    """In Memory Mode the cache is all of DRAM, and is direct-mapped as the real one is."""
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
