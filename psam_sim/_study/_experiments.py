"""The study's experiments. Each returns the rows of a table."""

import functools
import statistics
from collections.abc import Callable
from typing import Any, TypeAlias

import sage
from sage import Graph

from .. import baselines
from .._cost import Cost
from .._instance import Instance
from .._machines import DRAM, OPTANE
from .._measure import measure
from .._table import TABLE_1

Table: TypeAlias = list[dict[str, Any]]

# Vertices and arcs, from the paper's table of inputs.
PAPER_GRAPHS = {
    "LiveJournal": (4_847_571, 85_702_474),
    "com-Orkut": (3_072_627, 234_370_166),
    "Twitter": (41_652_231, 2_405_026_092),
    "ClueWeb": (978_408_098, 74_744_358_622),
    "Hyperlink2014": (1_724_573_718, 124_141_874_032),
    "Hyperlink2012": (3_563_602_789, 225_840_663_232),
}
_PAPER_BFS_GB = {"ClueWeb": 26.6, "Hyperlink2014": 42.3, "Hyperlink2012": 87.5}
_PAPER_TRAVERSAL_GB = {"edgeMapSparse": 115.0, "edgeMapBlocked": 90.3, "edgeMapChunked": 87.5}
_PAPER_TOTAL_WORK = {64: 7.16 / 2.24, 128: 9.54 / 2.24, 256: 12.8 / 2.24}
_ROWS = [row for row in TABLE_1 if row.name != "pagerank-iteration"]


def _hub(g: Graph) -> int:
    return int(g.degrees.argmax())


def _traversals(g: Graph) -> dict[str, Callable[..., Cost[Any]]]:
    return {
        "edgeMapChunked": functools.partial(measure, sage.bfs, g, _hub(g), direction="sparse"),
        "edgeMapBlocked": functools.partial(measure, baselines.bfs_blocked, g, _hub(g)),
        "edgeMapSparse": functools.partial(measure, baselines.bfs_sparse, g, _hub(g)),
    }


def omega(scale: int) -> Table:
    g = sage.generate.kronecker(scale)
    limited = {name: run(small_memory="strict", spill=True) for name, run in _traversals(g).items()}
    runs = {
        "sparse BFS": (
            {"Sage": limited.pop("edgeMapChunked")} | limited,
            _traversals(g)["edgeMapChunked"],
        )
    }
    for f in (
        sage.maximal_matching,
        sage.set_cover,
        sage.biconnected_components,
        sage.triangle_count,
    ):
        chooses = f in (sage.triangle_count, sage.maximal_matching)
        options: dict[str, Any] = {"method": "filter"} if chooses else {}
        run = functools.partial(measure, f, g, **options)
        runs[f.__name__.replace("_", " ")] = (
            {"Sage": run(), "in place": measure(baselines.in_place, f, g)},
            run,
        )
    table = []
    for problem, (costs, rerun) in runs.items():
        costs["all in large memory"] = rerun(model="large")
        costs["Memory Mode"] = rerun(model="memory-mode", small_memory=g.nbytes // 4)
        for variant, cost in costs.items():
            for w in (1, 2, 4, 8, 16):
                relative = cost.work(w) / costs["Sage"].work(w)
                table.append(
                    {
                        "problem": problem,
                        "variant": variant,
                        "omega": w,
                        "work": cost.work(w),
                        "over Sage": relative,
                    }
                )
    return table


def traversal_memory(scale: int) -> Table:
    table = []
    for factor in (2, 4, 8, 16, 32, 64):
        g = sage.generate.uniform(scale, factor)
        for name, run in _traversals(g).items():
            peak = run().small_peak_bytes / g.n
            paper = (
                _PAPER_TRAVERSAL_GB[name] * 1e9 / PAPER_GRAPHS["Hyperlink2012"][0]
                if factor == 32
                else None
            )
            table.append(
                {"traversal": name, "degree": 2 * factor, "bytes per vertex": peak, "paper": paper}
            )
    return table


def block_size(scale: int, folder: str) -> Table:
    g, table = sage.generate.kronecker(scale), []
    for size in (64, 128, 256, 512):
        g.save(f"{folder}/blocks.sgr", compress=True, block_size=size)
        active, decoded = (
            measure(sage.triangle_count, each, "filter", block_size=size)
            .primitives["kernel"]
            .large_reads
            for each in (g, sage.open(f"{folder}/blocks.sgr"))
        )
        row = {"block size": size, "intersection work": active, "total work": decoded}
        table.append(row | {"ratio": decoded / active, "paper": _PAPER_TOTAL_WORK.get(size)})
    return table


def _families(scale: int) -> dict[str, Graph]:
    return {
        "Kronecker": sage.generate.kronecker(scale, weights=(1, 20)),
        "uniform": sage.generate.uniform(scale, weights=(1, 20)),
        "grid": sage.generate.grid(round(2 ** (scale / 2)), weights=(1, 20)),
    }


def _seconds(run: Callable[[], Any]) -> float:
    return float(statistics.median(run().seconds for _ in range(3)))


def direction(scale: int) -> Table:
    table = []
    for name, g in _families(scale).items():
        sparse, auto = (
            functools.partial(sage.bfs, g, _hub(g), direction=way) for way in ("sparse", "auto")
        )
        work = measure(sparse).work() / measure(auto).work()
        table.append(
            {"graph": name, "gain in work": work, "gain in time": _seconds(sparse) / _seconds(auto)}
        )
    return table


def prediction(scale: int) -> Table:
    rows = [row for row in _ROWS if row.name != "triangle-count"]  # which would take the longest
    table = []
    for name, g in _families(scale).items():
        x = Instance(g)
        for row in rows:
            cost, seconds = measure(row.run, x), _seconds(functools.partial(row.run, x))
            predicted = DRAM.predict(cost, cost.threads).seconds
            slowdown = OPTANE.steps(cost, cost.threads) / DRAM.steps(cost, cost.threads)
            times = {
                "measured s": seconds,
                "predicted s": predicted,
                "error": predicted / seconds - 1,
            }
            table.append(
                {"problem": row.name, "graph": name} | times | {"predicted Optane / DRAM": slowdown}
            )
    return table


def projection(scale: int) -> Table:
    """Bytes for each vertex and each arc come from two densities of one size."""
    sparse, dense = (Instance(sage.generate.uniform(scale, f, weights=(1, 20))) for f in (16, 64))
    table = []
    for row in _ROWS:
        low, high = (measure(row.run, x).small_peak_bytes for x in (sparse, dense))
        per_arc = max(0, (high - low) / (dense.graph.arcs - sparse.graph.arcs))
        for name, (n, arcs) in PAPER_GRAPHS.items():
            # Below the sparser one's degree, a filter still takes a block for each vertex.
            size = low / sparse.n * n + per_arc * max(0, arcs - n * sparse.graph.arcs / sparse.n)
            paper = _PAPER_BFS_GB.get(name) if row.name == "bfs" else None
            table.append(
                {"problem": row.name, "graph": name, "projected GB": size / 1e9, "paper GB": paper}
            )
    return table
