"""The study's experiments. Each returns the rows of a table."""

import functools
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

import sage

from .. import baselines
from .._claims._calls import Call
from .._claims._instance import Instance
from .._claims._table import PROBLEMS, TABLE_1
from .._cost import Cost
from .._machines import DRAM, OPTANE
from .._measure import measure
from . import _paper
from ._subject import Subject

Table: TypeAlias = list[dict[str, Any]]
Measured: TypeAlias = Callable[..., Cost[Any]]

OMEGAS = (1, 2, 4, 8, 16)
CORES = (2, 6, 12, 24, 48, _paper.THREADS)
_CACHE_SHARE = 64  # The simulated cache is this many times smaller than the graph.
_OPTANE_BLOCK = 256
_PAPERS = {row.name: row.run for row in TABLE_1 if isinstance(row.run, Call)}


def _traversals(x: Instance, threads: int) -> dict[str, Measured]:
    run = functools.partial(measure, threads=threads)
    return {
        "edgeMapChunked": functools.partial(run, sage.bfs, x.graph, x.source, direction="sparse"),
        "edgeMapBlocked": functools.partial(run, baselines.bfs_blocked, x.graph, x.source),
        "edgeMapSparse": functools.partial(run, baselines.bfs_sparse, x.graph, x.source),
    }


def _pair(name: str, x: Instance, threads: int) -> tuple[Call, Measured, Measured | None]:
    """The paper's method of a problem, a measurement of it, and one of its GBBS-like baseline.

    The baseline is the same kernel deleting edges in place. It is None if the problem has none.
    """
    call = _PAPERS[name]
    face = call.algorithm.face
    if face is sage.maximal_matching:  # whose baseline is built on this method
        call = Call(call.algorithm, "filter", {})
    run = functools.partial(measure, threads=threads)
    theirs = functools.partial(run, baselines.in_place, face, x.graph, **call.arguments)
    return call, functools.partial(run, call, x), theirs if face in baselines._IN_PLACE else None


def graphs(s: Subject) -> Table:
    """Table 2."""
    ours = {name: (x.n, x.graph.arcs) for name, x in s.graphs(0).items()}
    return [
        {"graph": name, "source": source, "vertices": n, "arcs": arcs, "mean degree": arcs / n}
        for source, sizes in (("this study", ours), ("the paper", _paper.GRAPHS))
        for name, (n, arcs) in sizes.items()
    ]


def scalability(s: Subject) -> Table:
    """Figure 6. Each call is cut for the paper's threads, and is modelled on up to as many."""
    x, table = s.graph(0), []
    for name in s.problems:
        call = functools.partial(PROBLEMS[name], x)
        cost, ideal = measure(call, threads=_paper.THREADS, pieces=True), measure(call)
        one = min(call(threads=1).seconds for _ in range(3))
        table.append(
            {"problem": name, "measured here": one / s.seconds(call)}
            | {f"modelled on {cores}": cost.speedup(cores) for cores in CORES}
            | {"work over depth": ideal.work() / ideal.depth}
        )
    return table


def filter_size(s: Subject) -> Table:
    table = []
    for name, x in s.graphs(0).items():
        x.graph.save(path := f"{s.folder}/filtered.sgr")
        for layout, (low, high) in _paper.FILTER_GAINS.items():
            bare = f"{s.folder}/{layout}.sgr"
            sage.convert(path, bare, weighted=False, compress=layout == "compressed")
            with sage.open(bare) as g:
                masks = g.filter(np.ones(g.n, bool))._adjacency.masks or []
                size = sum(rows.nbytes + blocks.nbytes for rows, blocks, *_ in masks)
                table.append(
                    {"graph": name, "layout": layout, "graph bytes": g.nbytes, "filter bytes": size}
                    | {"graph over filter": g.nbytes / size, "paper, least": low, "most": high}
                )
    return table


def omega(s: Subject) -> Table:
    x, costs = s.graph(2), dict[str, dict[str, Cost[Any]]]()
    if "bfs" in s.problems:
        runs = _traversals(x, s.threads)
        limited = {name: run(small_memory="strict", spill=True) for name, run in runs.items()}
        costs["sparse BFS"] = {"Sage": limited.pop("edgeMapChunked")} | limited
        costs["sparse BFS"]["all in large memory"] = runs["edgeMapChunked"](model="large")
    for name in s.problems:
        _, ours, theirs = _pair(name, x, s.threads)
        if theirs is not None or (len(s.problems) < len(PROBLEMS) and name != "bfs"):
            found = {"Sage": ours(), "all in large memory": ours(model="large")}
            costs[name.replace("-", " ")] = found | ({"in place": theirs()} if theirs else {})
    return [
        {"problem": problem, "variant": variant, "omega": w, "work": cost.work(w)}
        | {"over Sage": cost.work(w) / found["Sage"].work(w), "kind": "counted"}
        for problem, found in costs.items()
        for variant, cost in found.items()
        for w in OMEGAS
    ]


def systems(s: Subject) -> Table:
    """Figures 1 and 7. Memory Mode has as much DRAM as Sage takes, with the processor's cache."""
    x = s.graph(3)
    table: Table = []
    cache = max(_OPTANE_BLOCK, x.graph.nbytes // _CACHE_SHARE)
    for name in s.problems:
        call, run, in_place = _pair(name, x, s.threads)
        ours, baseline = run(block=_OPTANE_BLOCK, cache=cache), in_place or run
        dram = ours.small_peak_bytes + cache
        large = baseline(model="large", block=_OPTANE_BLOCK, cache=cache)
        cached = baseline(model="memory-mode", block=_OPTANE_BLOCK, cache=dram)
        for system, cost, machine in (
            ("Sage in DRAM", ours, DRAM),
            ("Sage on Optane", ours, OPTANE),
            ("The baseline in Memory Mode", cached, OPTANE),
            ("The baseline on libvmmalloc", large, OPTANE),
        ):
            moved = cost.transfers if machine is OPTANE else None
            table.append(
                {"problem": name, "system": system, "kind": "simulated"}
                | {"seconds": machine.predict(cost, s.threads).seconds}
                | {"blocks read": moved and moved.reads, "blocks written": moved and moved.writes}
            )
        seconds = s.seconds(functools.partial(call, x))
        timed = {"system": "Sage here", "kind": "measured", "seconds": seconds}
        table.append(table[-1] | timed | {"blocks read": None, "blocks written": None})
    return table


def traversal_memory(s: Subject) -> Table:
    """Table 5. The baselines have only a counted build, so their times are predicted."""
    made = (sage.generate.uniform(s.scale - 2, factor) for factor in (2, 8, 32, 64))
    instances = [s.graph(0)] if s.own else [s.noted("uniform", g) for g in made]
    table = []
    for x in instances:
        for name, run in _traversals(x, s.threads).items():
            cost, (gigabytes, seconds) = run(block=64), _paper.TRAVERSALS[name]
            ours = functools.partial(sage.bfs, x.graph, x.source, direction="sparse")
            table.append(
                {"traversal": name, "degree": round(x.graph.arcs / x.n, 1)}
                | {"bytes per vertex": cost.small_peak_bytes / x.n}
                | {"paper": gigabytes * 1e9 / _paper.GRAPHS["Hyperlink2012"][0]}
                | {"simulated s": DRAM.predict(cost, s.threads).seconds}
                | {"measured s": s.seconds(ours) if name == "edgeMapChunked" else None}
                | {"paper s": seconds}
            )
    return table


def block_size(s: Subject) -> Table:
    """Table 4."""
    g, table = s.graph(3).graph, []
    for size in (64, 128, 256, 512):
        g.save(f"{s.folder}/blocks.sgr", compress=True, block_size=size)
        plain, packed = (
            functools.partial(sage.triangle_count, each, "filter", block_size=size)
            for each in (g, sage.open(f"{s.folder}/blocks.sgr"))
        )
        active, decoded = (
            measure(run, threads=s.threads).primitives["kernel"].large_reads
            for run in (plain, packed)
        )
        ratio, seconds = _paper.BLOCK_SIZES.get(size, (None, None))
        table.append(
            {"block size": size, "intersection work": active, "total work": decoded}
            | {"ratio": decoded / max(active, 1), "paper": ratio}
            | {"measured s": s.seconds(packed), "paper s": seconds}
        )
    return table


def direction(s: Subject) -> Table:
    table = []
    for name, x in s.graphs(0).items():
        sparse, auto = (
            functools.partial(sage.bfs, x.graph, x.source, direction=way)
            for way in ("sparse", "auto")
        )
        work = measure(sparse, threads=s.threads).work() / measure(auto, threads=s.threads).work()
        time = s.seconds(sparse) / s.seconds(auto)
        table.append({"graph": name, "gain in work": work, "gain in time": time})
    return table


def prediction(s: Subject) -> Table:
    table = []
    for graph, x in s.graphs(1).items():
        for name in s.problems:
            cost = measure(PROBLEMS[name], x, block=64, threads=s.threads)
            predicted = DRAM.predict(cost, s.threads).seconds
            seconds = s.seconds(functools.partial(PROBLEMS[name], x))
            table.append(
                {"problem": name, "graph": graph, "measured s": seconds, "predicted s": predicted}
                | {"error": predicted / seconds - 1}
                | {"predicted Optane / DRAM": OPTANE.predict(cost, s.threads).seconds / predicted}
            )
    return table


def projection(s: Subject) -> Table:
    """Project memory to the paper's graphs, from two graphs of one size and different degrees."""
    made = (sage.generate.uniform(s.scale - 3, factor, weights=(1, 20)) for factor in (16, 64))
    sparse, dense = (s.noted("uniform", g) for g in made)
    table = []
    for problem in s.problems:
        low, high = (
            measure(_PAPERS[problem], x, threads=s.threads).small_peak_bytes
            for x in (sparse, dense)
        )
        per_arc = max(0, (high - low) / (dense.graph.arcs - sparse.graph.arcs))
        for name, (n, arcs) in _paper.GRAPHS.items():
            # Below the sparser one's degree, a filter still takes a block for each vertex.
            size = low / sparse.n * n + per_arc * max(0, arcs - n * sparse.graph.arcs / sparse.n)
            paper = _paper.BFS_GB.get(name) if problem == "bfs" else None
            table.append(
                {"problem": problem, "graph": name, "projected GB": size / 1e9, "paper GB": paper}
            )
    return table
