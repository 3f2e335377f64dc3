"""Generators of synthetic graphs, for tests and benchmarks.

The edges are streamed into a file, so a graph may be larger than memory. Every generator takes
these keyword arguments:

path : str or path, optional
    The .sgr file to write. If the name has an ending that `sage.write` knows, such as .mtx, the
    file gets that format instead. By default the graph is temporary, and leaves no file.
weights : pair of int, optional
    With `(low, high)`, each edge gets a random integer weight in that range, ends included. By
    default the graph is unweighted.
seed : int, default 0
    The seed of the random choices. The same seed gives the same graph with any number of threads.
directed : bool, default False
    Whether the edges have a direction.
compress : bool, default False
    Whether to store the edges in compressed form.
memory : int or str, default "256M"
    The size of the buffer in which the edges are sorted.
threads, memory_limit : optional
    These are as for `sage.convert`.
progress : callable, optional
    A function that is called with the number of edges generated so far, and their total.
"""

import os
from collections.abc import Callable, Iterator
from typing import TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from ._arguments import PathLike, Size, check_seed, integer
from ._errors import InputError
from .engine._call import Progress, check_options, natively
from .files import _writers
from .graph import Graph
from .storage import _random, _store
from .storage._contents import Batch, EdgeStream
from .storage.builder._workspace import Workspace
from .storage.ids._ids import MAX_VERTICES, IntegerIds

__all__ = ["grid", "kronecker", "uniform"]

_STEP = 1 << 20  # The edges are generated this many at a time.

_Ends: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32]]


class _Options(TypedDict, total=False):
    path: PathLike | None
    weights: tuple[int, int] | None
    seed: int
    directed: bool
    compress: bool
    memory: Size
    threads: int | None
    progress: Progress | None
    memory_limit: Size


def kronecker(scale: int, edge_factor: int = 16, **options: Unpack[_Options]) -> Graph:
    """Generate a random graph with very uneven degrees, like those of a social network.

    The edges are drawn from the Kronecker model with Graph500's parameters, and the ids are then
    shuffled. Self-loops and repeated edges are dropped, so the graph has fewer edges than were
    drawn.

    Parameters
    ----------
    scale : int
        The graph has `2**scale` vertices. The scale is at most 31.
    edge_factor : int
        The number of edges to draw for each vertex.
    **options
        The options that all generators take, which `sage.generate` describes.

    Returns
    -------
    Graph
        The new graph.

    Examples
    --------
    >>> from sage.generate import kronecker
    >>> kronecker(10, weights=(1, 20)).n
    1024
    """
    return _drawn("kronecker", scale, edge_factor, options)


def uniform(scale: int, edge_factor: int = 16, **options: Unpack[_Options]) -> Graph:
    """Generate a random graph in which both ends of each edge are drawn uniformly.

    Self-loops and repeated edges are dropped.

    Parameters
    ----------
    scale : int
        The graph has `2**scale` vertices. The scale is at most 31.
    edge_factor : int
        The number of edges to draw for each vertex.
    **options
        The options that all generators take, which `sage.generate` describes.

    Returns
    -------
    Graph
        The new graph.

    Examples
    --------
    >>> from sage.generate import uniform
    >>> uniform(10, 4).report.edges_read
    4096
    """
    return _drawn("uniform", scale, edge_factor, options)


def grid(rows: int, columns: int | None = None, **options: Unpack[_Options]) -> Graph:
    """Generate a rectangular lattice, in which each vertex is joined to those next to it.

    The vertices are numbered from 0, from left to right and then from top to bottom. If the graph
    is directed, its edges point right and down.

    Parameters
    ----------
    rows : int
        The height of the lattice, in vertices.
    columns : int, optional
        The width of the lattice. By default it equals the height.
    **options
        The options that all generators take, which `sage.generate` describes.

    Returns
    -------
    Graph
        The new graph.

    Examples
    --------
    >>> from sage.generate import grid
    >>> grid(2, 3)
    <Graph: 6 vertices, 7 edges, undirected>
    """
    height = integer("rows", rows, 1)
    width = height if columns is None else integer("columns", columns, 1)
    n = integer("rows * columns", height * width, 1, MAX_VERTICES)
    across = height * (width - 1)

    def edges(first: int, count: int, seed: int) -> _Ends:
        i = np.arange(first, first + count)
        tails = np.where(i < across, i + i // max(width - 1, 1), i - across)
        return tails.astype(np.uint32), (tails + np.where(i < across, 1, width)).astype(np.uint32)

    return _generate(n, across + n - width, edges, **options)


def _drawn(family: str, scale: int, edge_factor: int, options: _Options) -> Graph:
    n = 1 << integer("scale", scale, 0, 31)

    def edges(first: int, count: int, seed: int) -> _Ends:
        arguments = (_random.FAMILIES[family], scale, seed, first, count)
        return natively(_random.edges, *arguments, threads=options.get("threads"))

    return _generate(n, n * integer("edge_factor", edge_factor, 0, 2**31), edges, **options)


def _generate(
    n: int,
    count: int,
    edges: Callable[[int, int, int], _Ends],
    /,
    path: PathLike | None = None,
    weights: tuple[int, int] | None = None,
    seed: int = 0,
    directed: bool = False,
    compress: bool = False,
    memory: Size = None,
    threads: int | None = None,
    progress: Progress | None = None,
    memory_limit: Size = None,
) -> Graph:
    check_options(threads, progress)
    check_seed(seed)
    if weights is not None:
        if np.shape(weights) != (2,):
            raise InputError(f"weights must be a pair (low, high), not {weights!r}")
        low = integer("the least weight", weights[0], -(2**53), 2**53)
        integer("the greatest weight", weights[1], low, 2**53)

    def batches() -> Iterator[Batch]:
        for first in range(0, count, _STEP):
            ends = edges(first, min(_STEP, count - first), seed)
            if weights is None:
                yield Batch(*ends, None)
            else:
                yield Batch(
                    *ends, natively(_random.weights, *ends, seed, *weights, threads=threads)
                )
            if progress is not None:
                progress(min(count, first + _STEP), count)

    stream = EdgeStream(batches(), bool(directed), weights is not None, IntegerIds(n))
    workspace = Workspace(memory, "min", threads, None, memory_limit)
    block_size = _store.block_size_for(compress, 64)
    if path is None or _writers.format_for(path, None) == "sgr":
        return Graph(_store.build(stream, path, workspace, block_size), path)
    if compress:
        raise InputError("only a .sgr file can be compressed")
    workspace.folder = os.path.dirname(os.path.realpath(path))
    g = Graph(_store.build(stream, None, workspace))
    _writers.write(g, path, memory_limit=memory_limit)
    return g
