"""A cache and its memory, as the object that a graph holds."""
from libc.stdint cimport int64_t, uint8_t, uint64_t, uintptr_t
from posix.unistd cimport getpid

from ..memory cimport address_of
from ..native cimport ceil_div
from ..threads.parallel cimport sums_at
from .blocks cimport CHUNK_BITS, Block, Blocks, Frame, let_sleep, new_context, open_cache, resize, wake_cache
from .checks cimport Sums

import mmap
import os
from contextlib import suppress

from ..memory import reserve

cdef enum:
    MOST_BLOCK_BITS = 16    # A block is larger than was asked for if the table would otherwise
    TABLE_SHARE = 8         # take over this fraction of the memory.
    RING_SHARE = 8          # The ring takes this fraction of the frames,
    LEAST_RING = 32         # but at least this many,
    MOST_RING_BYTES = 1 << 29   # and no more than this, since it cannot shrink.
    OVERRUN = 1 << 16       # A decoder whose frame is overwritten meanwhile may read this far past it.
    WIPEONFORK = 18         # Python does not name this advice.

# Linux takes 30 ms to destroy a queue of reads, so they are reused. A forked child inherits none.
cdef list idle_contexts = []
os.register_at_fork(after_in_child=idle_contexts.clear)


cdef class Cache:
    """About `size` bytes of a mapped file, which `descriptor` reads a `block` of bytes at a time.

    OSError says that the system has refused. `wake` comes before its first user, and `sleep` after its last.
    """

    cdef Blocks* blocks
    cdef object memory, tables
    cdef readonly int64_t size
    cdef uint64_t context
    cdef int process
    cdef bint awake     # Reads may then be under way.

    def __init__(self, data, int descriptor, int64_t size, block):
        cdef int bits = block.bit_length() - 1
        cdef int64_t file_bytes = data.nbytes, chunk = 1 << CHUNK_BITS
        while bits < MOST_BLOCK_BITS and (file_bytes >> bits) * <int>sizeof(Block) > size // TABLE_SHARE:
            bits += 1
        cdef int64_t table = ((file_bytes >> bits) + 1) * sizeof(Block)
        cdef int64_t frames = max(2 * LEAST_RING, (size - table) // <int64_t>((1 << bits) + sizeof(Frame)))
        cdef int64_t chunks = ceil_div((frames << bits) + OVERRUN, chunk)
        self.size, self.process = size, getpid()
        self.memory = reserve((chunks + 1) * chunk)
        self.tables = reserve(sizeof(Blocks) + table + frames * sizeof(Frame) + chunks)
        cdef Blocks* b = <Blocks*>address_of(self.tables)
        cdef int64_t skipped = -<uintptr_t>address_of(self.memory) % chunk
        self.memory.madvise(WIPEONFORK)  # A fork would part a page from the read that fills it.
        with suppress(OSError):  # The kernel may have no transparent huge pages.
            self.memory.madvise(mmap.MADV_HUGEPAGE, skipped, (frames << bits) // chunk * chunk)
        b.mapping, b.file_bytes, b.bits = <const uint8_t*>address_of(data), file_bytes, bits
        b.sums = <const Sums*>sums_at(b.mapping)
        b.memory = <uint8_t*>address_of(self.memory) + skipped
        b.blocks = <Block*>(b + 1)
        b.frames = <Frame*>(<char*>b.blocks + table)
        b.written = <uint8_t*>(b.frames + frames)
        b.capacity = frames
        b.ring = max(<int64_t>LEAST_RING, min(frames // RING_SHARE, MOST_RING_BYTES >> bits))
        b.queue.descriptor = descriptor
        with suppress(IndexError):
            self.context = idle_contexts.pop()
        b.queue.context = self.context = self.context or new_context()
        if b.queue.context == 0:
            raise OSError("asynchronous reads are refused")
        open_cache(b)
        self.blocks = b

    def __dealloc__(self):
        if self.context and not self.awake and self.process == getpid():
            idle_contexts.append(self.context)

    @property
    def address(self):
        return <uintptr_t>self.blocks

    @property
    def is_worn(self):
        """Whether its clock has run so far that it should be replaced before that wraps."""
        return self.blocks.now >> 30 != 0

    @property
    def filled_bytes(self):
        return self.blocks.filled << self.blocks.bits

    @property
    def ring_bytes(self):
        return self.blocks.ring << self.blocks.bits

    def resize(self, int64_t size):
        """Hold no more than this from now on, except that the ring cannot shrink."""
        cdef int64_t frames = self.blocks.capacity - (max(0, self.size - size) >> self.blocks.bits)
        with nogil:
            resize(self.blocks, frames)

    def wake(self):
        self.awake = True
        wake_cache(self.blocks)

    def sleep(self):
        """Let Linux take the memory whenever it needs it, and say whether Linux has agreed."""
        cdef bint lent
        with nogil:
            lent = let_sleep(self.blocks)
        self.awake = False
        return lent
