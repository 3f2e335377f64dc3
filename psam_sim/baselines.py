"""What the paper compares Sage with, as real code on the counted engine. Pass them to `measure`.

>>> import psam_sim
>>> g = sage.generate.kronecker(10)
>>> psam_sim.measure(in_place, sage.maximal_matching, g).large_writes > 0
True
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

import sage
from sage import BFSResult, Graph, InputError
from sage.algorithms._checks import require_undirected
from sage.engine._call import Progress, call, run_natively, runner
from sage.graph import Id, require_graph

from . import _twin

__all__ = ["bfs_blocked", "bfs_sparse", "in_place"]

_R = TypeVar("_R", bound=sage.Result)
_IN_PLACE = {
    sage.biconnected_components: "biconnected_components",
    sage.maximal_matching: "maximal_matching_filter",
    sage.set_cover: "set_cover",
    sage.triangle_count: "triangle_count_filter",
}


def bfs_sparse(g: Graph, source: Id, *, threads: int | None = None) -> BFSResult:
    """A BFS of sparse rounds on Ligra's edgeMapSparse, which writes a word an arc."""
    return _bfs(g, source, False, threads)


def bfs_blocked(g: Graph, source: Id, *, threads: int | None = None) -> BFSResult:
    """The same on GBBS's edgeMapBlocked, which reserves those words but writes only the output."""
    return _bfs(g, source, True, threads)


def _bfs(g: Graph, source: Id, blocked: bool, threads: int | None) -> BFSResult:
    _require_measuring(g)
    if g.compressed or g._adjacency.masks is not None:
        raise InputError(
            "the baseline traversals take a graph in CSR, not a compressed one or a view"
        )
    kernel = _twin.module("baselines.traversals").bfs
    (parent, depth, reached), usage = call(
        kernel, g, g.row(source), blocked, threads=threads, progress=None
    )
    return BFSResult(g, usage, parent, depth, reached, source, None)


def in_place(algorithm: Callable[..., _R], g: Graph, /, *args: Any, **kwargs: Any) -> _R:
    """Run one of the four filter algorithms with GBBS's deletion of edges from the graph itself.

    It is the same kernel, on a writable copy of the edges that stands for large memory. Making
    that copy is not counted.
    """
    _require_measuring(g)
    if algorithm not in _IN_PLACE:
        raise InputError(f"in_place takes one of {', '.join(f.__name__ for f in _IN_PLACE)}")
    require_undirected(g, algorithm.__name__)
    if g.n >= 2**31:
        raise InputError("in_place takes graphs of fewer than 2**31 vertices")
    batches = g.edge_batches(rows=True, both_ways=True, weights=False)
    targets = np.concatenate([np.empty(0, np.uint32), *(heads for _, heads, _ in batches)])
    copy = Graph.from_csr(np.append(0, g.degrees.cumsum()), targets)
    counting = runner.get()
    replacement = getattr(_twin.module("kernels.in_place"), _IN_PLACE[algorithm])

    def run(
        kernel: Callable[..., Any],
        arguments: tuple[Any, ...],
        threads: int | None,
        progress: Progress | None,
    ) -> tuple[Any, int]:
        return counting(replacement, (copy, *arguments[1:]), threads, progress)

    if algorithm is sage.triangle_count:
        args = ()
    if algorithm in (sage.triangle_count, sage.maximal_matching):
        kwargs = kwargs | {"method": "filter"}
    token = runner.set(run)
    try:
        return algorithm(g, *args, **kwargs)
    finally:
        runner.reset(token)


def _require_measuring(g: Graph) -> None:
    require_graph(g)
    if runner.get() is run_natively:
        raise InputError("a baseline has only a counted build; run it through psam_sim.measure")
