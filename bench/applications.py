"""Leiden, weighted betweenness, aggregation and record linkage, each beside its peers."""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import scipy.io
import scipy.sparse
from scipy.sparse import csgraph

import sage
from sage.engine.threads.parallel import default_threads

from .graphs import Workload
from .measure import SOURCES, Settings, medians, run_program
from .report import MIB

_COMMUNITY, _INSIDE, _OUTSIDE = 200, 8, 3  # its size, and the edges that each member draws
_CLUSTER = 50  # records that may be one thing
_THRESHOLDS = np.linspace(0, 1, 40)
_ROW_GROUP = 1 << 20


def _planted(n: int, path: Path) -> sage.Graph:
    rng = np.random.default_rng(0)
    ids, near = rng.permutation(n), np.repeat(np.arange(n), _INSIDE)
    u = np.r_[near, np.repeat(np.arange(n), _OUTSIDE)]
    inside = near // _COMMUNITY * _COMMUNITY + rng.integers(_COMMUNITY, size=len(near))
    v = np.r_[inside % n, rng.integers(n, size=_OUTSIDE * n)]
    sage.Graph.from_edges(ids[u], ids[v], rng.integers(1, 21, len(u)), n=n).save(path)
    return sage.open(path)


def _twins(g: sage.Graph, weighted: bool) -> tuple[Any, Any]:
    """The same graph in igraph and in NetworKit."""
    import igraph
    import networkit

    upper = scipy.sparse.triu(g.to_scipy()).tocoo()
    u, v, w = upper.row.astype(np.uint64), upper.col.astype(np.uint64), upper.data.astype(float)
    first, second = igraph.Graph(g.n, np.c_[u, v].astype(int)), networkit.Graph(g.n, weighted)
    second.addEdges((w, (u, v)) if weighted else (u, v))
    if weighted:
        first.es["weight"] = w.tolist()
    return first, second


def _timed(rounds: int, **calls: Callable[[], Any]) -> dict[str, tuple[float, Any]]:
    """Each one's median time, and its last answer."""
    answers: dict[str, Any] = {}

    def keeping(name: str) -> Callable[[], None]:
        return lambda: answers.update({name: calls[name]()})

    times = medians(rounds, *map(keeping, calls))
    return {name: (each, answers[name]) for name, each in zip(calls, times, strict=True)}


def _ratios(timed: dict[str, tuple[float, Any]]) -> str:
    (first, (ours, _)), *others = timed.items()
    parts = (f"{name} {seconds / ours:.2f}x" for name, (seconds, _) in others)
    return f"{first} {ours:.3f} s; " + ", ".join(parts)


def _leiden(g: sage.Graph, settings: Settings, program: Path | None) -> Iterator[str]:
    import networkit

    first, second = _twins(g, weighted=False)
    timed = _timed(
        settings.rounds,
        Sage=lambda: sage.leiden(g).label,
        igraph=lambda: first.community_leiden("modularity").membership,
        NetworKit=lambda: networkit.community.ParallelLeiden(second).run().getPartition(),
    )
    labels = {name: found for name, (_, found) in timed.items()}
    labels["NetworKit"] = labels["NetworKit"].getVector()
    yield _ratios(timed)
    yield "modularity: " + ", ".join(
        f"{name} {first.modularity(np.unique(label, return_inverse=True)[1].tolist()):.4f}"
        for name, label in labels.items()
    )
    if program:
        with tempfile.TemporaryDirectory() as folder:
            matrix, file = Path(folder, "g.mtx"), Path(folder, "g.sgr")
            scipy.io.mmwrite(matrix, g.to_scipy(), field="pattern", symmetry="general")
            g.save(file)
            theirs = run_program([program, matrix, 1], settings, sample=0.005)
            ours = run_program([sys.executable, "-m", "sage", "leiden", file], settings, 0.005)
        seconds = theirs.numbers(r"\{#ms,.*leidenStatic")[0] / 1000
        yield (
            f"GVE-Leiden {seconds / timed['Sage'][0]:.2f}x, "
            f"modularity {theirs.numbers(r'passes,# modularity.*leidenStatic')[0]:.4f}, "
            f"{theirs.resident_bytes // MIB} MiB against Sage's {ours.resident_bytes // MIB}"
        )


def _betweenness(g: sage.Graph, settings: Settings) -> str:
    """NetworKit takes a number of sources, and draws its own."""
    import networkit

    first, second = _twins(g, weighted=True)
    rows = np.random.default_rng(0).choice(g.n, SOURCES, replace=False)
    timed = _timed(
        settings.rounds,
        Sage=lambda: sage.betweenness(g, g.ids[rows], weighted=True, normalized=False).score,
        igraph=lambda: first.betweenness(weights="weight", sources=rows.tolist()),
        NetworKit=networkit.centrality.EstimateBetweenness(second, SOURCES, False, True).run,
    )
    np.testing.assert_allclose(timed["Sage"][1], timed["igraph"][1], rtol=1e-6, atol=1e-6)
    return _ratios(timed)


def _aggregate(g: sage.Graph, weighted: bool) -> str:
    matrix, x = g.to_scipy().astype(float), np.random.default_rng(0).random(g.n)
    matrix.data = matrix.data if weighted else np.ones(matrix.nnz)
    timed = _timed(15, Sage=lambda: sage.aggregate(g, x, "sum", weighted), SciPy=lambda: matrix @ x)
    np.testing.assert_allclose(timed["Sage"][1], timed["SciPy"][1])
    return _ratios(timed)


def _write_pairs(path: Path, count: int) -> None:
    rng, n = np.random.default_rng(0), count // 10 // _CLUSTER * _CLUSTER
    ids = rng.permutation(n)
    schema = pa.schema({"source": pa.int64(), "target": pa.int64(), "weight": pa.float64()})
    with pq.ParquetWriter(path, schema) as writer:
        for start in range(0, count, _ROW_GROUP):
            u = rng.integers(n, size=min(_ROW_GROUP, count - start))
            v = u - u % _CLUSTER + rng.integers(_CLUSTER, size=len(u))
            writer.write_table(pa.table([ids[u], ids[v], rng.random(len(u))], schema=schema))


def _linkage(count: int, rounds: int, folder: Path) -> Iterator[str]:
    pairs, file = folder / "pairs.parquet", folder / "pairs.sgr"
    _write_pairs(pairs, count)

    def convert_first() -> int:
        sage.convert(pairs, file)
        return sage.connected_components(sage.open(file)).count

    def by_scipy() -> int:
        u, v, w = (column.to_numpy() for column in pq.read_table(pairs).columns)
        n = max(u.max(), v.max()) + 1
        return int(csgraph.connected_components(scipy.sparse.coo_array((w, (u, v)), (n, n)))[0])

    timed = _timed(
        rounds,
        streaming=lambda: sage.stream_components(pairs).count,
        converting=convert_first,
        SciPy=by_scipy,
    )
    yield f"{_ratios(timed)}; components: {[answer for _, answer in timed.values()]}"
    g = sage.open(file)
    found = sage.components_by_weight(g)
    calls: dict[str, Callable[[], Any]] = {
        "one threshold": lambda: sage.components_by_weight(g).at(0.5),
        "a table of forty": lambda: sage.components_by_weight(g).table(_THRESHOLDS),
        "labels at forty more": lambda: [found.at(w).count for w in _THRESHOLDS],
    }
    yield _ratios(_timed(rounds, **calls))


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench applications", description=__doc__)
    parts = ["leiden", "betweenness", "aggregate", "linkage"]
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--graphs", nargs="+", default=["cnr", "dblp", "highways", "planted"])
    parser.add_argument("--planted", type=int, default=1_000_000, help="its vertices")
    parser.add_argument("--pairs", type=int, default=100_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--folder", type=Path, default=Path("build/bench"))
    parser.add_argument("--gve-leiden", type=Path, help="its program, built for these threads")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as temporary:
        for name in options.graphs if set(options.parts) != {"linkage"} else ():
            work = Workload(name, 0, options.folder)
            planted = Path(temporary, "planted.sgr")
            g = _planted(options.planted, planted) if name == "planted" else work.graph()
            settings = Settings(work, default_threads(), options.rounds, timeout=600)
            if "leiden" in options.parts:
                for line in _leiden(g, settings, options.gve_leiden):
                    print(f"{name}, Leiden: {line}", flush=True)
            if "betweenness" in options.parts:
                print(f"{name}, betweenness: {_betweenness(g, settings)}", flush=True)
            if "aggregate" in options.parts:
                print(f"{name}, aggregate: {_aggregate(g, weighted=False)}")
                print(f"{name}, weighted aggregate: {_aggregate(g, weighted=True)}", flush=True)
        if "linkage" in options.parts:
            for line in _linkage(options.pairs, options.rounds, Path(temporary)):
                print(f"{options.pairs:,} pairs: {line}", flush=True)
    return 0
