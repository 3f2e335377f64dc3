"""How a call reads a file that is not in memory: through the mapping, or a cache of its own."""

import mmap
import os
import time
import weakref
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..._errors import unreadable
from ...engine._call import byte_limit
from ...engine.adjacency import least_cache
from . import _dask, _linux, _topology

if TYPE_CHECKING:
    from ._home import Image

RESIDENT, COLD, OVERSIZE = range(3)  # the engine's Paging
PAGED_SIZE = 1 << 25  # a smaller file is read whole by a few faults, whatever the advice

_FITTING_SHARE = 0.8  # of the available memory; past it, the page cache evicts what is still needed
_STATE_BYTES = 32  # that a typical algorithm takes for each vertex, which the file cannot have
_MARGIN = 1 << 26  # is left for the interpreter, and for what other processes do meanwhile,
_MARGIN_SHARE = 32  # with this fraction of the available memory
_LEAST_USEFUL = 1 << 23  # with less room than this, the page cache does as well
_RING_SHARE = 8  # up to this fraction of a cache is its ring, which cannot shrink
_FRESH_SECONDS = 0.1  # the available memory takes a millisecond to find, so it is kept this long
_ALIGNMENTS = (512, 4096)  # the sectors that drives have
_NORESERVE = 0x4000  # MAP_NORESERVE, which Python names only from 3.13


class _Files(NamedTuple):
    buffered: int
    direct: int
    alignment: int


class Pager:
    """Decides for each call on one mapped file.

    `index_bytes` of the file are read through the mapping in any case. `cache` is the user's size.
    """

    def __init__(self, image: "Image", n: int, index_bytes: int, cache: int | None) -> None:
        self.image = image
        self.cache = cache
        self._n = n
        self.index_bytes = index_bytes
        self._available = 0
        self._asked_at = -_FRESH_SECONDS

    def spare_bytes(self) -> int:
        """The available memory, less what the index needs."""
        if time.monotonic() - self._asked_at >= _FRESH_SECONDS:
            self._available = _topology.available_bytes()
            self._asked_at = time.monotonic()
        return self._available - self.index_bytes

    def forget_spare_bytes(self) -> None:
        self._asked_at = -_FRESH_SECONDS

    def needed_bytes(self) -> int:
        """The available memory at which the file is no longer paged."""
        return int((self.image.data.nbytes + _STATE_BYTES * self._n) / _FITTING_SHARE)

    def is_oversize(self) -> bool:
        return self.needed_bytes() > self.spare_bytes() + self.index_bytes

    def expect_scan(self) -> int:
        """Advise the system for a call that reads the mapping, and say how its rounds should."""
        if self.image.is_resident():
            return RESIDENT
        oversize = self.is_oversize()
        _linux.advise(self.image.data, mmap.MADV_SEQUENTIAL if oversize else mmap.MADV_NORMAL)
        _linux.advise(self.image.data, mmap.MADV_HUGEPAGE)
        return OVERSIZE if oversize else COLD

    def cache_bytes(self) -> int:
        """The most that a call's cache would take now; 0 if the call would read the mapping."""
        if self.cache == 0 or self.image.is_resident():
            return 0
        if self.cache is None and not self.is_oversize():
            return 0
        if self._files is None or self._least is None:
            return 0
        useful = 2 * self.image.data.nbytes + self._least  # which holds it all, and the ring
        if self.cache is not None:
            return min(max(self.cache, self._least), useful)
        spare = self.spare_bytes()
        room = min(spare - _margin(spare), useful)
        if (limit := byte_limit.get()) is not None:
            room = min(room, limit - _STATE_BYTES * self._n)
        return room if room >= max(_LEAST_USEFUL, self._least) else 0

    def lease(self) -> "Lease | None":
        """The memory and the files for a call's cache, unless it is to read the mapping."""
        share = _dask.task_share()
        if share is not None and share.room < self.needed_bytes():
            return self._lease_within(share)
        if not (size := self.cache_bytes()) or self._files is None:
            return None
        return self._lend(size, self._files)

    def _lease_within(self, share: _dask.Share) -> "Lease":
        """For a Dask task that has no room to map the file, even if the machine has."""
        if self.cache == 0 or self._least is None:
            raise share.refusal(self.needed_bytes(), "Reading this graph through its mapping")
        size = share.room - self.index_bytes - _STATE_BYTES * self._n
        if size < (least := max(_LEAST_USEFUL, self._least)):
            raise share.refusal(share.room - size + least, "A call on this graph")
        files = self._buffered_files  # so the system's page cache holds one copy for all workers
        if self.is_oversize():
            files = self._files or files
            size = min(size, self.spare_bytes() // share.tasks)
        if (lease := self._lend(max(min(size, self.cache or size), least), files, share)) is None:
            raise share.refusal(self.needed_bytes(), "Reading this graph through its mapping")
        return lease

    def _lend(self, size: int, files: _Files, share: _dask.Share | None = None) -> "Lease | None":
        try:
            memory = mmap.mmap(-1, size, mmap.MAP_PRIVATE | _NORESERVE)
        except OSError:  # as under a limit on address space
            return None
        memory.madvise(mmap.MADV_DONTFORK)  # a fork would part a page from the read that fills it
        with suppress(OSError):  # a kernel without transparent huge pages
            memory.madvise(mmap.MADV_HUGEPAGE)
        _linux.advise(self.image.data, mmap.MADV_NORMAL)  # so that the index is not dropped behind
        return Lease(self, files, memory, share)

    @cached_property
    def _least(self) -> int | None:
        return least_cache(self.image.data.nbytes)

    @cached_property
    def _files(self) -> _Files | None:
        """None where the file system refuses direct reads."""
        with suppress(OSError):
            buffered = self._reopen(0)
            os.posix_fadvise(buffered, 0, 0, os.POSIX_FADV_RANDOM)
            direct = self._reopen(os.O_DIRECT)
            with mmap.mmap(-1, 2 * max(_ALIGNMENTS)) as probe, memoryview(probe) as view:
                for size in _ALIGNMENTS:
                    with suppress(OSError), view[size : 2 * size] as sector:
                        os.preadv(direct, [sector], size)
                        return _Files(buffered, direct, size)
        return None

    @cached_property
    def _buffered_files(self) -> _Files:
        descriptor = self._reopen(0)
        return _Files(descriptor, descriptor, min(_ALIGNMENTS))

    def _reopen(self, flags: int) -> int:
        """The file that is mapped, even if another has taken its name."""
        descriptor = os.open(f"/proc/self/fd/{self.image.descriptor}", os.O_RDONLY | flags)
        weakref.finalize(self, os.close, descriptor).atexit = False
        return descriptor


class Lease:
    """What the engine's Cache needs for one call. Unless the user gave its size, it can shrink."""

    def __init__(
        self, pager: Pager, files: _Files, memory: mmap.mmap, share: _dask.Share | None
    ) -> None:
        self.buffered, self.direct, self.alignment = files
        self.address = pager.image.data.ctypes.data
        self.file_bytes = pager.image.data.nbytes
        self.memory = memory
        self._pager = pager
        self._share = share
        self._elastic = pager.cache is None or share is not None
        spare = pager.spare_bytes() if self._elastic else 0
        self._floor = _margin(spare) // 2
        self._room = spare - _margin(spare)
        if (limit := byte_limit.get()) is not None:
            self._room = min(self._room, limit)
        if share is not None:
            self._room = min(self._room, share.room - pager.index_bytes)

    def room_beside(self, held: int) -> int | None:
        """The size to shrink to, if the call holds this much itself."""
        if self._share is not None:
            needed = held + self._pager.index_bytes + len(self.memory) // _RING_SHARE
            if needed > self._share.room:
                raise self._share.refusal(needed, "This call")
        return self._room - held if self._elastic else None

    def room_under_pressure(self, filled: int) -> int | None:
        """The size to shrink to, if something else has eaten into the margin."""
        if not (self._elastic and filled):
            return None
        lacking = self._floor - self._pager.spare_bytes()
        if lacking <= 0:
            return None
        self._pager.forget_spare_bytes()  # which the shrinking changes
        return filled - lacking

    def fail(self, error: int) -> None:
        raise unreadable(self._pager.image.path, error)

    def end(self) -> None:
        self.memory.close()


def _margin(spare: int) -> int:
    return _MARGIN + max(spare, 0) // _MARGIN_SHARE
