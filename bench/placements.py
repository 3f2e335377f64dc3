"""The paper's neighbour scan, under each placement that this machine has."""

import argparse
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import sage
from sage.engine._call import call
from sage.engine.layouts.arcs import scan
from sage.storage.placement import _topology

from .options import add_workload_options, workloads
from .report import table


def _bandwidth(g: sage.Graph, threads: int, rounds: int) -> float:
    """In GB/s, of a vectorized pass over the same targets, with no regard for rows."""
    targets, times = g._stored_arcs.targets, []
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(rounds):
            start = time.perf_counter()
            list(pool.map(np.max, np.array_split(targets, threads)))
            times.append(time.perf_counter() - start)
    return targets.nbytes / min(times) / 1e9


def _scan_seconds(g: sage.Graph, threads: int, expected: int) -> float:
    """The result is freed, so the next scan reuses its pages. New ones can cost as much again."""
    (counts, _), usage = call(scan, g, threads=threads, progress=None)
    if counts.sum() != expected:
        raise SystemExit("the scan missed some edges")
    return usage.seconds


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench placements", description=__doc__)
    add_workload_options(parser)
    parser.add_argument("--replicas", nargs="+", metavar="FOLDER", help="one on each socket's PMEM")
    options, rows = parser.parse_args(), []
    nodes = [f"node:{node.id}" for node in _topology.nodes() if node.total_bytes]
    for work in workloads(options):
        placements: list[str | list[str]] = ["mmap", "dram", *nodes, "interleave", "replicate"]
        if options.replicas:
            placements.append([f"{folder}/{work.name}.sgr" for folder in options.replicas])
            sage.replicate(work.sgr(), placements[-1])
        arcs = work.graph().edge_batches(rows=True, both_ways=True, weights=False)
        falling = sum(int((v < u).sum()) for u, v, _ in arcs)  # which is what the scan counts
        for placement in placements:
            g = sage.open(work.sgr(), placement, check="full")
            times = (_scan_seconds(g, options.threads, falling) for _ in range(options.rounds))
            seconds = statistics.median(times)
            rate = (8 * g.n + 4 * g.arcs) / seconds / 1e9
            share = f"{rate / _bandwidth(g, options.threads, options.rounds):.0%}"
            rows.append([work.name, g.placement.kind, f"{seconds:.4f}", f"{rate:.1f}", share])
    print(table(["Graph", "Placement", "s", "GB/s", "Of a plain read"], rows))
    return 0
