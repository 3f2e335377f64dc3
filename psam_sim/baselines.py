"""The methods that the paper compares Sage with, as real code whose accesses can be counted.

They come from the libraries Ligra and GBBS, which assume that all memory is cheap to write. They
exist only in the counted build, so run them through `psam_sim.measure`. In this example, a baseline
writes to large memory, the slow-to-write tier that holds the graph.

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
    """Run a breadth-first search by the method of Ligra's edgeMapSparse.

    Each round follows the arcs (directions of edges) that leave the frontier, which is the set of
    vertices found in the round before. This method writes a word for every one of those arcs, so
    its memory grows with the number of edges. Sage's own counterpart is ``sage.bfs(g, source,
    direction="sparse")``. Run it through `psam_sim.measure`.

    Parameters
    ----------
    g : sage.Graph
        The graph, which must be neither compressed nor a filtered view.
    source : int or str
        The id of the vertex to start from.
    threads : int, optional
        The number of threads. By default it is the number of CPUs that this process may use.

    Returns
    -------
    sage.BFSResult
    """
    return _bfs(g, source, False, threads)


def bfs_blocked(g: Graph, source: Id, *, threads: int | None = None) -> BFSResult:
    """Run a breadth-first search by the method of GBBS's edgeMapBlocked.

    Like `bfs_sparse`, each round reserves a word for every arc (direction of an edge) that it
    follows. But it writes only the words of the vertices that it finds. Run it through
    `psam_sim.measure`.

    Parameters
    ----------
    g : sage.Graph
        The graph, which must be neither compressed nor a filtered view.
    source : int or str
        The id of the vertex to start from.
    threads : int, optional
        The number of threads. By default it is the number of CPUs that this process may use.

    Returns
    -------
    sage.BFSResult
    """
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
    """Run an algorithm that deletes edges as GBBS does, by rewriting the graph itself.

    Sage leaves the graph unchanged, and records deleted edges in a graph filter, which is a bitmap
    in DRAM. This baseline runs the same code on a writable copy of the edges instead. The copy
    counts as large memory, the tier that is slow to write, but making it is not counted. Run it
    through `psam_sim.measure`.

    Parameters
    ----------
    algorithm : callable
        One of `sage.biconnected_components`, `sage.maximal_matching`, `sage.set_cover` and
        `sage.triangle_count`. Matching and triangle counting always use their "filter" method,
        and biconnectivity its "ldd" method.
    g : sage.Graph
        An undirected graph of fewer than 2**31 vertices.
    *args, **kwargs
        The other arguments for `algorithm`.

    Returns
    -------
    sage.Result
        The result that `algorithm` returns.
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
    if algorithm is sage.biconnected_components:
        args, kwargs = (), kwargs | {"method": "ldd"}
    token = runner.set(run)
    try:
        return algorithm(g, *args, **kwargs)
    finally:
        runner.reset(token)


def _require_measuring(g: Graph) -> None:
    require_graph(g)
    if runner.get() is run_natively:
        raise InputError("a baseline has only a counted build; run it through psam_sim.measure")
