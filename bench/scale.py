"""Run past the machine's memory: over 2**32 arcs, in a file larger than RAM."""

import argparse
import math
import mmap
import os
import re
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import psutil

import sage
from sage.storage.placement import _linux

from .measure import memory_status
from .report import table

_T = TypeVar("_T")
_GIB, _SCALE, _ITERATIONS = 1 << 30, 24, 3
_DISK_PER_ARC = 9  # a key while sorting; the file then takes the place of the keys


def _watch(step: Callable[[], _T]) -> tuple[_T, float, int, int]:
    """Its result, seconds, bytes read from the device, and the process's peak private memory."""
    done, peak = threading.Event(), [0]

    def sample() -> None:
        while not done.wait(0.02):
            peak[0] = max(peak[0], memory_status("RssAnon"))

    def bytes_read() -> int:
        return int(re.findall(r"read_bytes: (\d+)", Path("/proc/self/io").read_text())[0])

    threading.Thread(target=sample, daemon=True).start()
    before, start = bytes_read(), time.perf_counter()
    try:
        return step(), time.perf_counter() - start, bytes_read() - before, peak[0]
    finally:
        done.set()


def _evict(path: Path) -> None:
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _read_through(path: Path) -> None:
    buffer = bytearray(1 << 23)
    with path.open("rb", buffering=0) as file:
        while file.readinto(buffer):
            pass


def _run(path: Path, edge_factor: int) -> bool:
    rows: list[list[str]] = []
    peaks = []

    def record(name: str, step: Callable[[], _T]) -> tuple[_T, float]:
        result, seconds, read, peak = _watch(step)
        rows.append([name, f"{seconds:.1f}", f"{read / _GIB:.1f}", f"{peak / _GIB:.2f}"])
        peaks.append(peak)
        print(*rows[-1], sep="\t", file=sys.stderr)
        return result, seconds

    def generate() -> int:
        return sage.generate.uniform(_SCALE, edge_factor, path=path, memory="1G").arcs

    arcs, size = record("Generate", generate)[0], path.stat().st_size
    _evict(path)
    _, sequential = record("One sequential read", lambda: _read_through(path))
    calls: dict[str, Callable[[sage.Graph], sage.Result]] = {
        f"PageRank, {_ITERATIONS} iterations": lambda g: sage.pagerank(g, 0.85, 0, _ITERATIONS),
        "BFS": lambda g: sage.bfs(g, 0),
        "Components": sage.connected_components,
        "k-core": sage.core_numbers,
    }
    results = []
    for name, call in calls.items():
        _evict(path)
        g = sage.open(path)
        results.append(record(name, lambda: call(g))[0])  # noqa: B023
        _linux.advise(g._home.images[0].data, mmap.MADV_DONTNEED)  # mapped pages cannot be evicted
    for name, result in zip(calls, results, strict=True):
        record(f"Verify {name}", lambda: sage.verify.check(result.graph, result))  # noqa: B023
    memory, ratio = psutil.virtual_memory().total, results[0].seconds / _ITERATIONS / sequential
    print(
        f"{1 << _SCALE:,} vertices, {arcs:,} arcs, {size / _GIB:.1f} GiB; "
        f"RAM {memory / _GIB:.1f} GiB\n"
    )
    print(table(["Step", "s", "GiB read", "Private GiB"], rows))
    print(f"A PageRank iteration takes {ratio:.2f} times a sequential read.")
    print(f"Private memory peaks at {max(peaks) / size:.1%} of the file.")
    return ratio <= 1.5 and max(peaks) < size / 10


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench scale", description=__doc__)
    parser.add_argument("folder", type=Path, help="on the disk to test; nothing is left in it")
    folder = parser.parse_args().folder
    wanted = max(1.05 * 2**32, 1.06 * psutil.virtual_memory().total / 4)
    arcs = min(wanted, 0.95 * shutil.disk_usage(folder).free / _DISK_PER_ARC)
    if arcs < wanted:
        print(f"The disk holds {arcs:,.0f} of the {wanted:,.0f} arcs wanted: this run is smaller.")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        return not _run(Path(scratch, "scale.sgr"), math.ceil(arcs / 2 ** (_SCALE + 1)))
