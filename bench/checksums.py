"""What the block checksums cost: in the file, on a cold open, and in a first and a later call."""

import argparse
import statistics
import tempfile
import time
from contextlib import nullcontext
from pathlib import Path
from unittest import mock

import sage
from sage.engine._call import natively
from sage.engine.cache import sums
from sage.storage.file._container import SUMS, Container

from . import ours
from .device import bytes_read, evict
from .measure import Settings
from .options import add_workload_options, workloads
from .report import MIB, table

_PROBLEMS = ("bfs", "shortest-paths", "connected-components", "pagerank")
_LATER_CALLS = 3


def _calls(path: Path, problem: str, settings: Settings, checked: bool) -> tuple[float, float]:
    """The seconds of the first call on a file that is in the page cache, and of a later one."""
    with nullcontext() if checked else mock.patch.object(sums, "attach"):
        g = sage.open(path, check="quick")
    first, *later = (ours.CASES[problem][0](g, settings).seconds for _ in range(1 + _LATER_CALLS))
    return first, min(later)


def _one_pass(path: Path, weighted: bool, threads: int) -> float:
    g = sage.open(path, check="quick")
    out = g._stored_arcs
    arrays = [each for each in g._adjacency.arrays if weighted or each is not out.weights]
    for each in arrays:
        each.ravel()[:: 4096 // each.itemsize].max()  # so that the page faults are not timed
    start = time.perf_counter()
    for each in arrays:
        natively(sums.check_array, each, threads=threads)
    return time.perf_counter() - start


def _ratios(path: Path, problem: str, settings: Settings) -> list[str]:
    rounds = []
    for _ in range(settings.rounds):
        checked, trusted = (_calls(path, problem, settings, each) for each in (True, False))
        one_pass = _one_pass(path, problem == "shortest-paths", settings.threads)
        rounds.append(
            (checked[0] / trusted[0], (checked[0] - one_pass) / trusted[0], checked[1] / trusted[1])
        )
    return [f"{statistics.median(each):.2f}" for each in zip(*rounds, strict=True)]


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench checksums", description=__doc__)
    add_workload_options(parser)
    options, rows = parser.parse_args(), []
    for work in workloads(options):
        settings = Settings(work, options.threads, options.rounds, 0)
        _ = work.source
        with tempfile.TemporaryDirectory(dir=work.folder) as folder:
            work.graph().save(path := Path(folder, "g.sgr"))
            evict(path)
            before = bytes_read()
            data = sage.open(path)._home.images[0].data
            read, added = bytes_read() - before, Container(data, "").sections[SUMS].size
            print(
                f"{work.name}: {len(data) / MIB:.0f} MiB, {added / len(data):.2%} of it checksums."
            )
            print(f"A cold open reads {read >> 10} KiB.")
            data[::4096].max()
            rows += [[work.name, each, *_ratios(path, each, settings)] for each in _PROBLEMS]
    print(table(["Graph", "Problem", "First call", "Less one checksum pass", "Later calls"], rows))
    print("A figure is the time with the checks over the time without them.")
    return 0
