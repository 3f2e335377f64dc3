"""The system calls that Python has no wrapper for. libnuma is opened on first use."""

import ctypes
import functools
import mmap
import os
import struct
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

MPOL_BIND, MPOL_INTERLEAVE = 2, 3
_AT_EMPTY_PATH, _STATX_ATTR_DAX = 0x1000, 0x200000
_PUNCH_HOLE_KEEPING_SIZE = 3
_SYNC_FILE_RANGE_WRITE = 2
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


def is_dax(descriptor: int) -> bool:
    status = ctypes.create_string_buffer(256)
    try:
        _call(None, "statx", descriptor, b"", _AT_EMPTY_PATH, 0, status)
    except (OSError, AttributeError):  # a kernel or a C library from before DAX was reported
        return False
    return bool(struct.unpack_from("<Q", status, 8)[0] & _STATX_ATTR_DAX)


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
