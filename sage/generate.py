"""Synthetic graphs, streamed into a file, so that they may be larger than memory.

Every generator takes these options:

path
    The .sgr file to write. By default the graph has no name and leaves no file.
weights
    (low, high): give each edge a random integer weight in that range, ends included.
seed
    The same seed gives the same graph at any thread count.
directed, compress, memory, threads, memory_limit
    As for `sage.convert`.
progress
    Called with the edges generated and their total.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from ._arguments import PathLike, integer
from ._errors import InputError
from .engine._call import Progress, check_options, natively
from .formats import _random
from .graph import Graph
from .storage import _store
from .storage._contents import Batch, EdgeStream
from .storage.builder._workspace import Workspace
from .storage.ids._ids import MAX_VERTICES, IntegerIds

__all__ = ["grid", "kronecker", "uniform"]

_STEP = 1 << 20

_Ends: TypeAlias = tuple[NDArray[np.uint32], NDArray[np.uint32]]


class _Options(TypedDict, total=False):
    path: PathLike | None
    weights: tuple[int, int] | None
    seed: int
    directed: bool
    compress: bool
    memory: int | str | None
    threads: int | None
    progress: Progress | None
    memory_limit: int | str | None


def kronecker(scale: int, edge_factor: int = 16, **options: Unpack[_Options]) -> Graph:
    """A skewed graph on 2**scale vertices, from edge_factor * 2**scale draws.

    The parameters are Graph500's, and the ids are permuted. Repeats and loops are dropped.

    >>> kronecker(10, weights=(1, 20)).n
    1024
    """
    return _drawn("kronecker", scale, edge_factor, options)


def uniform(scale: int, edge_factor: int = 16, **options: Unpack[_Options]) -> Graph:
    """As `kronecker`, with both ends of each edge drawn uniformly.

    >>> uniform(10, 4).report.edges_read
    4096
    """
    return _drawn("uniform", scale, edge_factor, options)


def grid(rows: int, columns: int | None = None, **options: Unpack[_Options]) -> Graph:
    """A lattice, square by default, numbered row by row. Directed arcs point right and down.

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
    memory: int | str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    memory_limit: int | str | None = None,
) -> Graph:
    check_options(threads, progress)
    integer("seed", seed, 0, 2**64 - 1)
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
    return Graph(_store.build(stream, path, workspace, block_size), path)
