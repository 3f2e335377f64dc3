"""The disk under a file: how fast it reads, how much was read, and forgetting what is cached."""

import errno
import mmap
import os
import re
import time
from contextlib import suppress
from pathlib import Path

_REQUEST = 1 << 25  # bytes in a direct read: enough that the device's queue stays full


def evict(path: Path) -> None:
    """Drop one file from the page cache, but for the pages that some process has mapped."""
    with path.open("rb") as file:
        os.fsync(file.fileno())  # dirty pages would stay
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def bytes_read(process: int | str = "self") -> int:
    """What the operating system has read from storage for a process, with all its threads."""
    return int(re.findall(r"read_bytes: (\d+)", Path(f"/proc/{process}/io").read_text())[0])


def direct_read_seconds(path: Path) -> float:
    """The time to read a file once, past the page cache."""
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_DIRECT)
    except OSError as error:
        if error.errno != errno.EINVAL:
            raise
        raise SystemExit(f"{path} is on a file system that has no direct reads") from None
    with open(descriptor, "rb", 0) as file, mmap.mmap(-1, _REQUEST, mmap.MAP_PRIVATE) as buffer:
        with suppress(OSError):
            buffer.madvise(mmap.MADV_HUGEPAGE)  # a request of small pages is split sooner
        buffer.write(bytes(_REQUEST))  # so that its page faults are not timed
        start = time.perf_counter()
        while file.readinto(buffer) == _REQUEST:
            pass
        return time.perf_counter() - start
