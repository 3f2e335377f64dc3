"""Which pages of a mapping are in memory, found without reading the file in.

mincore knows, but Linux answers "all of them" for a file that the caller neither owns nor can
write, and newer kernels refuse cachestat on the same terms. Such a file is probed with reads that
may not wait. Where those are refused too, only the pages that this process has mapped count.
"""

import mmap
import os
import random
import resource
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

from numpy.typing import NDArray

from . import _linux

_PAGEMAP_ENTRY = 8  # bytes, of which the top bit says that the page is mapped
_MOST_PROBES = 64  # a probe that misses fetches its page, so a survey makes few

_chance = random.Random()  # not the user's generator, whose stream must not move


def is_resident(data: NDArray[Any], descriptor: int | None, samples: int) -> bool:
    """Whether every page of a sample is in memory."""
    return all(found for _, found in survey(data, descriptor, samples))


def survey(data: NDArray[Any], descriptor: int | None, samples: int) -> Iterator[tuple[int, bool]]:
    """The addresses of a fair sample of pages, and whether each is in memory.

    `data` maps the whole of the file `descriptor`, or is anonymous memory if that is None.
    """
    start = data.ctypes.data
    if descriptor is None or _linux.mincore_is_truthful(descriptor):
        for page in _sample(start, data.nbytes, samples):
            yield page, _linux.is_resident(page)
        return
    with ExitStack() as stack:
        is_mapped, is_cached = _page_table(stack), _probe(stack, descriptor)
        # Backwards, so that any read-ahead that a probe sets off covers only pages already seen.
        for page in reversed(_sample(start, data.nbytes, min(samples, _MOST_PROBES))):
            yield page, is_mapped(page) or is_cached(page - start)


def _sample(start: int, size: int, count: int) -> list[int]:
    """One page from each of `count` equal stretches.

    The pages differ from call to call, or a survey would find the pages that the last one fetched.
    """
    first = start // mmap.PAGESIZE
    total = (start + size - 1) // mmap.PAGESIZE - first + 1
    count = min(count, total)
    pages = [_chance.randrange(total * i // count, total * (i + 1) // count) for i in range(count)]
    return [(first + page) * mmap.PAGESIZE for page in pages]


def _open(stack: ExitStack, path: str) -> int:
    descriptor = os.open(path, os.O_RDONLY)
    stack.callback(os.close, descriptor)
    return descriptor


def _page_table(stack: ExitStack) -> Callable[[int], bool]:
    """A test of whether this process has the page at an address mapped."""
    try:
        table = _open(stack, "/proc/self/pagemap")
    except OSError:
        return lambda _: False

    def is_mapped(page: int) -> bool:
        entry = os.pread(table, _PAGEMAP_ENTRY, page // mmap.PAGESIZE * _PAGEMAP_ENTRY)
        return int.from_bytes(entry, "little") >> 63 == 1

    return is_mapped


def _probe(stack: ExitStack, descriptor: int) -> Callable[[int], bool]:
    """A test of whether the page at an offset is in the page cache."""
    try:
        # Opened afresh, since advice on a duplicate would stop the mapping's read-ahead too.
        file = _open(stack, f"/proc/self/fd/{descriptor}")
        os.posix_fadvise(file, 0, 0, os.POSIX_FADV_RANDOM)
    except OSError:
        return lambda _: False

    def is_cached(offset: int) -> bool:
        before = _blocks_read()
        # A fast device may deliver the page in time.
        return _linux.reads_at_once(file, offset) and _blocks_read() == before

    return is_cached


def _blocks_read() -> int:
    return resource.getrusage(resource.RUSAGE_THREAD).ru_inblock
