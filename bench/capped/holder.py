"""The process that holds the rest of the machine's memory: holder.py SECONDS MOST_BYTES.

For each line of input it takes or frees memory until MemAvailable is that many bytes, and prints
what MemAvailable then is. It ends with its input, and so with its parent; or after SECONDS.
It is run as a script, and imports nothing of Sage's.
"""

import mmap
import os
import re
import signal
import sys
from contextlib import suppress
from pathlib import Path

_HUGE_PAGE = 1 << 21  # the least that it takes, and so the precision of the cap
_LARGEST_PIECE = 1 << 26  # so that it looks at MemAvailable, and at its parent, many times a second
_FIRST_TO_BE_KILLED = "1000"


def available_bytes() -> int:
    return 1024 * int(re.findall(r"MemAvailable: *(\d+)", Path("/proc/meminfo").read_text())[0])


def _take(size: int) -> mmap.mmap:
    piece = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    with suppress(OSError):  # a kernel without transparent huge pages
        piece.madvise(mmap.MADV_HUGEPAGE)
    piece[:: mmap.PAGESIZE] = b"\1" * (size // mmap.PAGESIZE)
    return piece


def _leave(wanted: int, pieces: list[mmap.mmap], most: int, parent: int) -> None:
    while pieces and available_bytes() < wanted:
        pieces.pop().close()
    while os.getppid() == parent:
        size = min(available_bytes() - wanted, most - sum(map(len, pieces)), _LARGEST_PIECE)
        if size < _HUGE_PAGE:
            return
        pieces.append(_take(size - size % _HUGE_PAGE))


def main() -> None:
    seconds, most = map(int, sys.argv[1:])
    parent = os.getppid()
    signal.signal(signal.SIGALRM, signal.SIG_DFL)  # which kills, whatever the parent had chosen
    signal.alarm(seconds)
    Path("/proc/self/oom_score_adj").write_text(_FIRST_TO_BE_KILLED)
    pieces: list[mmap.mmap] = []
    for line in sys.stdin:
        _leave(int(line), pieces, most, parent)
        print(available_bytes(), flush=True)


if __name__ == "__main__":
    main()
