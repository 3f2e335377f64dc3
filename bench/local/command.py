"""Time the calls that look at a few vertices."""

import argparse
import functools
import mmap
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import sage

from ..device import bytes_read, evict
from ..graphs import Workload
from ..measure import medians
from ..options import add_workload_options, workloads
from ..report import MIB, table
from . import peers

_PARTS = ("sizes", "samples", "walks", "paths", "disk")
_SIDES = (100, 3163)  # of lattices of ten thousand vertices, and of ten million
_SEEDS, _FANOUTS = 1024, [15, 10, 5]
_WALKS, _STEPS = 50_000, 80
_PAIRS = 40
_REPEATS = 200


def _local_calls(side: int) -> dict[str, tuple[Callable[[sage.Graph], object], int]]:
    """Each has the same answer in any lattice, and visits at least this many rows."""
    a, b = side // 2 * (side + 1), side // 2 * (side + 1) + 3 * side + 2
    return {
        "neighbor_lists": (lambda g: g.neighbor_lists([a, b]), 2),
        "bfs, two hops, to a dict": (lambda g: sage.bfs(g, a, 2).to_dict(only_reached=True), 5),
        "shortest_paths, to 3, a path": (lambda g: sage.shortest_paths(g, a, 3).path_to(a + 2), 13),
        "path_between": (lambda g: sage.path_between(g, a, b).path, 10),
        "distances_between": (lambda g: sage.distances_between(g, [a, b], [b, a + 1]), 10),
        "sample_neighbors": (lambda g: sage.sample_neighbors(g, a, [3, 3]), 4),
        "random_walks": (lambda g: sage.random_walks(g, [a, b], 10), 10),
        "similarity": (lambda g: sage.similarity(g, a, a + 2), 2),
        "local_pagerank": (lambda g: sage.local_pagerank(g, a, epsilon=1e-3), 30),
    }


def _sizes(folder: Path) -> str:
    paths = [folder / f"lattice-{side}.sgr" for side in _SIDES]
    for side, path in zip(_SIDES, paths, strict=True):
        sage.generate.grid(side, path=path).close()
    rows = []
    for name, (call, visited) in _local_calls(_SIDES[1]).items():
        _local_calls(_SIDES[0])[name][0](sage.open(paths[0]))  # to load its modules
        evict(paths[1])
        with sage.open(paths[1]) as cold:
            before = bytes_read()
            call(cold)
            read = bytes_read() - before
        del cold
        rows.append([name, f"{read / visited / 1024:.1f}"])
    graphs = [sage.open(path, check="full") for path in paths]
    for row in rows:
        calls = (
            functools.partial(_local_calls(side)[row[0]][0], g)
            for side, g in zip(_SIDES, graphs, strict=True)
        )
        small, large = medians(_REPEATS, *calls)
        row += [f"{1e6 * large:.0f}", f"{large / small:.2f}"]
    for path in paths:
        path.unlink()
    return table(["Call", "Cold KiB a row", "Microseconds", "Ten million / ten thousand"], rows)


def _with_arcs(g: sage.Graph, count: int) -> Any:
    rows = np.flatnonzero(g.degrees)
    return np.random.default_rng(0).choice(rows, count, replace=count > len(rows))


def _race(name: str, ours: Callable[[], object], theirs: peers.Timed, rounds: int) -> list[str]:
    ours()
    seconds = medians(rounds, *filter(None, [ours, theirs]))
    return [name, f"{1000 * seconds[0]:.2f}", f"{seconds[1] / seconds[0]:.1f}" if theirs else ""]


def _against_peers(part: str, work: Workload, options: argparse.Namespace) -> list[list[str]]:
    whole, threads, rounds = work.graph(), options.threads, options.rounds
    g = whole._by_rows(weighted=False)
    if part == "samples":
        seeds = _with_arcs(g, _SEEDS)
        ours = functools.partial(sage.sample_neighbors, g, seeds, _FANOUTS, threads=threads)
        return [
            _race(work.name, ours, peers.pyg_lib_sampler(g, seeds, _FANOUTS, threads), 5 * rounds)
        ]
    rows = []
    theirs: peers.Timed
    if part == "walks":
        walker = None if g.directed else peers.ensmallen_walker(g, _WALKS, _STEPS, work.folder)
        for name, p, q in (("uniform", 1.0, 1.0), ("node2vec", 2.0, 0.5)):
            walk = functools.partial(
                sage.random_walks, g, _with_arcs(g, _WALKS), _STEPS, p, q, threads=threads
            )
            theirs = walker if p == q else None
            rows.append(_race(f"{work.name}, {name}", walk, theirs, rounds))
        return rows
    pairs = _with_arcs(g, 2 * _PAIRS).reshape(-1, 2)
    for name, view in (("unweighted", g), ("weighted", whole._by_rows())):
        search = functools.partial(sage.distances_between, view, *pairs.T, threads=1)
        if (theirs := peers.networkit_searcher(view, pairs)) is not None:
            found = np.array(theirs())
            assert np.array_equal(search(), np.where(found > 1e18, np.inf, found))
        rows.append(_race(f"{work.name}, {name}", search, theirs, rounds))
    return rows


def _small_reads(path: Path, size: int, count: int = 2000, threads: int = 64) -> float:
    """The direct reads of this size that the disk makes in a second, when many wait at once."""
    descriptor, blocks = os.open(path, os.O_RDONLY | os.O_DIRECT), path.stat().st_size // size

    def read(seed: int) -> None:
        with mmap.mmap(-1, size) as buffer:
            for block in np.random.default_rng(seed).integers(blocks, size=count).tolist():
                os.preadv(descriptor, [buffer], block * size)

    start = time.perf_counter()
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(read, range(threads)))
    os.close(descriptor)
    return threads * count / (time.perf_counter() - start)


def _requests(path: Path) -> int:
    """The reads that the file's device has completed."""
    device = path.stat().st_dev
    return int(
        Path(f"/sys/dev/block/{os.major(device)}:{os.minor(device)}/stat").read_text().split()[0]
    )


def _from_disk(work: Workload, options: argparse.Namespace) -> list[list[str]]:
    path, rows = work.folder / "local.sgr", []
    work.graph()._by_rows(weighted=False).save(path, compress=True)
    starts = _with_arcs(work.graph(), _WALKS)
    calls: dict[str, Callable[[sage.Graph, int], int]] = {
        "samples": lambda g, seed: sage.sample_neighbors(
            g, starts[seed::48], _FANOUTS, seed, threads=options.threads
        ).edge_index.shape[1],
        "walks": lambda g, seed: (
            sage.random_walks(g, starts[seed::10], 20, seed=seed, threads=options.threads)
            .walks[:, 1:]
            .size
        ),
    }
    for name, call in calls.items():
        evict(path)
        g = sage.open(path, check="quick", cache=path.stat().st_size // 4)
        call(g, 0)
        start, before, requests = time.perf_counter(), bytes_read(), _requests(path)
        edges = sum(call(g, seed) for seed in range(1, 6))
        seconds = time.perf_counter() - start
        rates = (edges, _requests(path) - requests, (bytes_read() - before) / MIB)
        del g
        own = _small_reads(path, 4096)
        rows.append(
            [f"{work.name}, {name}", *(f"{each / seconds:,.0f}" for each in rates), f"{own:,.0f}"]
        )
    path.unlink()
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench local", description=__doc__)
    add_workload_options(parser, ("kron",), rounds=3)
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    options = parser.parse_args()
    os.environ["RAYON_NUM_THREADS"] = str(options.threads)
    works = workloads(options)
    for part in options.parts:
        if part == "sizes":
            print(_sizes(options.folder), flush=True)
        elif part == "disk":
            titles = [
                "From disk",
                "Edges a second",
                "Reads a second",
                "MiB a second",
                "The disk's 4 KiB reads",
            ]
            print(
                table(titles, [row for work in works for row in _from_disk(work, options)]),
                flush=True,
            )
        else:
            rows = [row for work in works for row in _against_peers(part, work, options)]
            print(table([part.capitalize(), "Milliseconds", "Peer / Sage"], rows), flush=True)
