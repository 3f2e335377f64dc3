"""How a file that is not in memory is read: through its mapping, or through the graph's cache."""

import mmap
import os
import threading
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from ..._lazy import cached_property
from ...engine._call import byte_limit
from ...engine.cache.owner import Cache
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
_LEAST = 1 << 19  # A smaller cache would have no room to read ahead.
_BLOCK = 4096  # Short rows share a block with those that are likely to be wanted next.
_FINE_BLOCK = 1024  # Long ones are mostly left early, or read alone, so they waste less of this.
_KEPT_RANGE = 2  # A cache is made anew only if its size is out by more than this factor.
_STILL_RESIDENT = 0.02  # seconds for which a look-up does not ask again, which is slow
_FRESH_SECONDS = 0.1  # the available memory takes a millisecond to find, so it is kept this long


class Pager:
    """Owns the cache of one mapped file, and decides for each use of the file whether it serves.

    `index_bytes` of the file are read through the mapping in any case. `cache` is the user's size.
    """

    def __init__(
        self, image: "Image", n: int, index_bytes: int, cache: int | None, long_rows: bool | None
    ) -> None:
        self.long_rows = long_rows
        self.image = image
        self.cache = cache
        self._n = n
        self.index_bytes = index_bytes
        self._available, self._resident_until = 0, 0.0
        self._asked_at = -_FRESH_SECONDS
        self._start()

    def _start(self) -> None:
        self._process = os.getpid()
        self._lock = threading.RLock()
        self._cache: Cache | None = None
        self._users: set[Lease] = set()
        self._room = 0  # for the cache and its users' own arrays, as of when it woke
        self._keeps = False  # whether the cache outlasts its users

    def spare_bytes(self) -> int:
        """The available memory, less what the index needs."""
        if time.monotonic() - self._asked_at >= _FRESH_SECONDS:
            self._available = _topology.available_bytes()
            self._asked_at = time.monotonic()
        return self._available - self.index_bytes

    def needed_bytes(self) -> int:
        """The available memory at which the file is no longer paged."""
        return int((self.image.data.nbytes + _STATE_BYTES * self._n) / _FITTING_SHARE)

    def is_oversize(self) -> bool:
        return self.needed_bytes() > self.spare_bytes() + self.index_bytes

    def is_paged(self) -> bool:
        """Whether a call that began now would have to read parts of the file more than once."""
        return bool(self.cache_bytes()) or (self.is_oversize() and not self.image.is_resident())

    def cache_bytes(self) -> int:
        """The most that the cache would take now; 0 if a call would read the mapping."""
        if self.cache == 0 or self.image.is_resident():
            return 0
        if (self.cache is None and not self.is_oversize()) or self._direct is None:
            return 0
        useful = 2 * self.image.data.nbytes + _LEAST  # which holds it all, and the ring
        if self.cache is not None:
            return min(max(self.cache, _LEAST), useful)
        spare = self.spare_bytes()
        room = min(spare - _margin(spare), useful)
        if (limit := byte_limit.get()) is not None:
            room = min(room, limit - _STATE_BYTES * self._n)
        return room if room >= _LEAST_USEFUL else 0

    def lease(self, has_long_rows: Callable[[], bool], jumps: bool = False) -> "Lease":
        """Begin a use of the file. Uses that overlap share the cache.

        During one that `jumps` to a few rows, a page fault reads only its own page.
        """
        if jumps and time.monotonic() < self._resident_until:
            return Lease(self, RESIDENT)
        share = _dask.task_share()
        if share is not None and share.room >= self.needed_bytes():
            share = None
        with self._own_lock():
            if not (self._users or self._wake(share, has_long_rows)):
                lease = Lease(self, self._expect_scan())
            else:
                self._users.add(lease := Lease(self, OVERSIZE, self._cache, share))
            if lease.paging == RESIDENT:
                self._resident_until = time.monotonic() + _STILL_RESIDENT
            elif jumps:
                lease.jumps = True
                _linux.advise(self.image.data, mmap.MADV_RANDOM)
                _linux.advise(self.image.data, mmap.MADV_NOHUGEPAGE)
            return lease

    def release(self) -> None:
        """Give the cache's memory back, as soon as it has no users."""
        with self._own_lock():
            self._keeps = False
            if not self._users:
                self._cache = None

    def _own_lock(self) -> "threading.RLock":
        if self._process != os.getpid():  # A forked child has neither the cache nor its users.
            self._start()
        return self._lock

    def _expect_scan(self) -> int:
        """Advise the system for a call that reads the mapping, and say how its rounds should."""
        if self.image.is_resident():
            return RESIDENT
        oversize = self.is_oversize()
        _linux.advise(self.image.data, mmap.MADV_SEQUENTIAL if oversize else mmap.MADV_NORMAL)
        _linux.advise(self.image.data, mmap.MADV_HUGEPAGE)
        return OVERSIZE if oversize else COLD

    def _wake(self, share: _dask.Share | None, has_long_rows: Callable[[], bool]) -> bool:
        """Make the cache ready for its first user, unless that is to read the mapping."""
        size, descriptor = self._within(share) if share else (self.cache_bytes(), None)
        old = self._cache
        if old and (old.is_worn or max(size, old.size) > _KEPT_RANGE * min(size, old.size)):
            self._cache = None
        del old
        if size and self._cache is None and (descriptor := descriptor or self._direct):
            fine = has_long_rows() if self.long_rows is None else self.long_rows
            block = max(_FINE_BLOCK if fine else _BLOCK, _linux.direct_alignment(descriptor) or 0)
            block = block if _can_read(descriptor, block) else _BLOCK
            with suppress(OSError):  # as under a limit on address space
                self._cache = Cache(self.image.data, descriptor, size, block)
        if self._cache is None:
            if share:
                raise share.refusal(self.needed_bytes(), "Reading this graph through its mapping")
            return False
        _linux.advise(self.image.data, mmap.MADV_NORMAL)  # so that the index is not dropped behind
        self._cache.wake()
        self._cache.resize(size)
        self._keeps = share is None  # A Dask worker is charged even for memory that Linux may take.
        if self.cache is None or share:
            spare = self.spare_bytes()
            self._room = min(spare - _margin(spare), byte_limit.get() or spare)
            self._room = min(self._room, share.room - self.index_bytes if share else spare)
        return True

    def _within(self, share: _dask.Share) -> tuple[int, int | None]:
        """The size and the descriptor, for a Dask task that has no room to map the file."""
        size = share.room - self.index_bytes - _STATE_BYTES * self._n
        if self.cache == 0:
            return 0, None
        if size < _LEAST_USEFUL:
            raise share.refusal(share.room - size + _LEAST_USEFUL, "A call on this graph")
        descriptor = self._buffered  # so that the page cache holds one copy for all workers
        if self.is_oversize():
            descriptor = self._direct or descriptor
            size = min(size, self.spare_bytes() // share.tasks)
        return max(min(size, self.cache or size), _LEAST_USEFUL), descriptor

    def _shrink(self, lacking: int) -> None:
        """Make room for the users' arrays, and for `lacking` bytes that something else needs."""
        with self._lock:
            assert self._cache is not None
            held = sum(user.held for user in self._users)
            if lacking > 0:
                self._room = min(self._room, held + self._cache.filled_bytes - lacking)
            self._cache.resize(self._room - held)

    def _leave(self, lease: "Lease") -> None:
        with self._lock:
            if lease.jumps:
                _linux.advise(self.image.data, mmap.MADV_NORMAL)
                _linux.advise(self.image.data, mmap.MADV_HUGEPAGE)
            if lease in self._users:
                self._users.remove(lease)
                assert self._cache is not None
                if not (self._users or (self._cache.sleep() and self._keeps)):
                    self._cache = None

    @cached_property
    def _direct(self) -> int | None:
        """None where the file system refuses direct reads."""
        with suppress(OSError):
            alignment = _linux.direct_alignment(descriptor := self._reopen(os.O_DIRECT))
            if alignment and _can_read(descriptor, max(_BLOCK, alignment)):
                return descriptor
        return None

    @cached_property
    def _buffered(self) -> int:
        return self._reopen(0)

    def _reopen(self, flags: int) -> int:
        """The file that is mapped, even if another has taken its name."""
        descriptor = os.open(f"/proc/self/fd/{self.image.descriptor}", os.O_RDONLY | flags)
        weakref.finalize(self, os.close, descriptor).atexit = False
        return descriptor


class Lease:
    """One use of the file. Unless the user gave the cache's size, the cache shrinks as it must."""

    def __init__(
        self,
        pager: Pager,
        paging: int,
        cache: Cache | None = None,
        share: _dask.Share | None = None,
    ) -> None:
        self.paging = paging
        self.address = cache.address if cache else 0
        self.held, self.jumps = 0, False
        self._pager, self._cache, self._share = pager, cache, share
        self._elastic = cache is not None and (pager.cache is None or share is not None)
        self._polled_at = time.monotonic()

    def make_room(self, held: int) -> None:
        """The call now holds this many bytes of its own."""
        self.held = held
        if self._share and self._cache:
            needed = held + self._pager.index_bytes + self._cache.ring_bytes
            if needed > self._share.room:
                raise self._share.refusal(needed, "This call")
        if self._elastic:
            self._pager._shrink(0)

    def poll(self) -> None:
        """Shrink the cache if something else has eaten into the margin."""
        if self._elastic and self._cache and time.monotonic() - self._polled_at >= _FRESH_SECONDS:
            self._polled_at = time.monotonic()
            spare = _topology.available_bytes() - self._pager.index_bytes
            self._pager._shrink(_margin(self._cache.size) // 2 - spare)

    def close(self) -> None:
        self._cache = None
        if self.paging != RESIDENT:
            self._pager._leave(self)


def _can_read(descriptor: int, size: int) -> bool:
    """Whether the drive's sectors allow reads of this size and alignment."""
    with suppress(OSError), mmap.mmap(-1, 2 * size) as probe, memoryview(probe)[size:] as block:
        os.preadv(descriptor, [block], size)
        return True
    return False


def _margin(spare: int) -> int:
    return _MARGIN + max(spare, 0) // _MARGIN_SHARE
