"""The system calls that Python has no wrapper for. libnuma is opened on first use."""

import ctypes
import functools
import mmap
import os
import struct
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

MPOL_BIND, MPOL_INTERLEAVE = 2, 3
_AT_EMPTY_PATH, _STATX_ATTR_DAX = 0x1000, 0x200000
_STATX_DIOALIGN, _DIOALIGN_AT = 0x2000, 0x98
_LARGEST_ALIGNMENT = 1 << 16
_PUNCH_HOLE_KEEPING_SIZE = 3
_SYNC_FILE_RANGE_WRITE = 2
_RWF_NOWAIT = 8
_PREADV2 = {"x86_64": 327, "aarch64": 286, "riscv64": 286, "ppc64le": 380}
_PAST_ANY_PAGE = 1 << 30  # the largest huge page, which may hang over the end of a file

_long, _pointer = ctypes.c_long, ctypes.c_void_p


@functools.cache
def _library(name: str | None) -> ctypes.CDLL:
    return ctypes.CDLL(name, use_errno=True)


def _call(library: str | None, function: str, *arguments: object) -> None:
    if getattr(_library(library), function)(*arguments) < 0:
        raise OSError(ctypes.get_errno(), f"{function}: {os.strerror(ctypes.get_errno())}")


def _range(array: NDArray[Any]) -> tuple[ctypes.c_void_p, ctypes.c_long]:
    return _pointer(array.ctypes.data), _long(array.nbytes)


def _statx(descriptor: int, mask: int) -> bytes:
    """All zeros under a kernel or a C library from before this call."""
    status = ctypes.create_string_buffer(256)
    with suppress(OSError, AttributeError):
        _call(None, "statx", descriptor, b"", _AT_EMPTY_PATH, mask, status)
    return status.raw


def is_dax(descriptor: int) -> bool:
    return bool(struct.unpack_from("<Q", _statx(descriptor, 0), 8)[0] & _STATX_ATTR_DAX)


def direct_alignment(descriptor: int) -> int | None:
    """The bytes to which a direct read must be aligned; None if the file has no such reads.

    A trial cannot tell, since btrfs and others serve a misaligned read through the page cache. If
    Linux does not say, it is the file system's block, unless that is only a size for transfers.
    """
    status = _statx(descriptor, _STATX_DIOALIGN)
    if struct.unpack_from("<I", status)[0] & _STATX_DIOALIGN:
        alignment: int = max(struct.unpack_from("<II", status, _DIOALIGN_AT))
        return alignment if 0 < alignment <= _LARGEST_ALIGNMENT else None
    block = os.fstatvfs(descriptor).f_bsize
    return block if block <= _LARGEST_ALIGNMENT and block.bit_count() == 1 else mmap.PAGESIZE


def free_blocks(descriptor: int, end: int) -> None:
    """Give a file's first bytes back to the file system, if it can take them."""
    _library(None).fallocate(descriptor, _PUNCH_HOLE_KEEPING_SIZE, _long(0), _long(end))


def start_writeback(descriptor: int, start: int, size: int) -> None:
    """Does not wait for the disk. Any error is left for fsync to report."""
    _library(None).sync_file_range(descriptor, _long(start), _long(size), _SYNC_FILE_RANGE_WRITE)


def advise(array: NDArray[Any], advice: int) -> None:
    """The array starts on a page. Advice that the kernel does not know is no error."""
    _library(None).madvise(*_range(array), advice)


def protect(array: NDArray[Any]) -> None:
    _call(None, "mprotect", *_range(array), mmap.PROT_READ)


def is_resident(page: int) -> bool:
    flags = ctypes.c_ubyte()
    _call(None, "mincore", _pointer(page), _long(1), ctypes.byref(flags))
    return bool(flags.value & 1)


def reads_at_once(descriptor: int, offset: int) -> bool:
    """Whether a byte can be read with no wait. False too if the file system cannot tell.

    A Python that was built for old kernels, as conda-forge's is, cannot pass this flag.
    """
    byte, number = ctypes.c_char(), _PREADV2.get(os.uname().machine)
    vector = (_long * 2)(ctypes.addressof(byte), 1)
    arguments = (_long(descriptor), vector, _long(1), _long(offset), _long(0), _long(_RWF_NOWAIT))
    return number is not None and bool(_library(None).syscall(_long(number), *arguments) == 1)


def mincore_is_truthful(descriptor: int) -> bool:
    """Ask about a page far past the file's end, which only a refusal to tell calls resident."""
    offset = (os.fstat(descriptor).st_size // _PAST_ANY_PAGE + 2) * _PAST_ANY_PAGE
    map_page = _library(None)["mmap"]
    map_page.restype = _long
    page = map_page(None, _long(1), mmap.PROT_READ, mmap.MAP_SHARED, descriptor, _long(offset))
    if page == -1:
        return False
    try:
        return not is_resident(page)
    except OSError:  # a sandbox that denies mincore
        return False
    finally:
        _library(None).munmap(_pointer(page), _long(1))


def bind(array: NDArray[Any], mode: int, nodes: Iterable[int]) -> None:
    """Set the policy of anonymous pages that have not been touched yet."""
    bits = sum(1 << node for node in nodes)
    words = bits.bit_length() // 64 + 1
    mask = ctypes.create_string_buffer(bits.to_bytes(8 * words + 8, "little"))
    _call("libnuma.so.1", "mbind", *_range(array), mode, mask, _long(64 * words + 1), 0)


def nodes_of(pages: NDArray[np.int64]) -> NDArray[np.int32]:
    """The node of each page, by address; negative for one that is not mapped."""
    status = np.empty(len(pages), np.int32)
    arguments = (_long(len(pages)), _pointer(pages.ctypes.data), None, _pointer(status.ctypes.data))
    _call("libnuma.so.1", "move_pages", 0, *arguments, 0)
    return status
