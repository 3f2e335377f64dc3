"""Reading a graph from a file of any known format."""

import os

from .. import graph
from .._arguments import PathLike
from .._errors import InputError, file_errors
from ..engine._call import Progress, check_options
from ..graph import Graph
from ..storage import _store
from ..storage._contents import Batch, EdgeStream
from ..storage._placement import Request
from ..storage._spill import Workspace
from . import _edge_list


def convert(
    source: PathLike,
    destination: PathLike,
    *,
    compress: bool = False,
    block_size: int = 64,
    directed: bool | None = None,
    weighted: bool | None = None,
    duplicates: str = "min",
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Graph:
    """Convert a file to .sgr and open it, in O(n) memory plus a buffer of fixed size.

    Parameters
    ----------
    source : path
        A whitespace edge list, which may be gzip, bzip2 or xz; or a .sgr file.
    destination : path
        Replaced only once the new file is complete and synced.
    compress : bool
        Store the gaps between neighbours, bit-packed. Every algorithm runs on it unchanged.
    block_size : {64, 128, 256, 512, 1024}
        Arcs in a compressed block, which is decoded whole, and in a block of any filter on it.
    directed : bool, optional
        By default, what a SNAP or KONECT header says; undirected if there is none.
    weighted : bool, optional
        By default, whether there is a third column. False ignores all but the first two.
    duplicates : {"min", "max", "sum", "error"}
        What becomes of a repeated edge's weights. Self-loops are dropped. `report` counts both.
    memory : int or str, default "256M"
        The sorting buffer.
    temp_dir : path, optional
        Where to spill; by default, beside the destination.
    progress : callable, optional
        Called with the bytes read and the size of the source.
    """
    with file_errors("read", source):
        if os.path.exists(destination) and os.path.samefile(source, destination):
            raise InputError(f"converting {os.fspath(source)} to itself would overwrite the input")
    workspace = Workspace(memory, duplicates, threads, temp_dir)
    block_size = _store.block_size_for(compress, block_size)
    edges = _edges(source, directed, weighted, threads, progress)
    return Graph(_store.build(edges, destination, workspace, block_size), destination)


def read(
    source: PathLike,
    *,
    placement: Request = "mmap",
    directed: bool | None = None,
    weighted: bool | None = None,
    duplicates: str = "min",
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Graph:
    """Read a graph of any format that `convert` takes, with its options, and leave no file.

    A large graph is built in a nameless file in `temp_dir`, by default the system's (TMPDIR).
    A .sgr file is just opened, unless the options ask for something other than what it holds.
    `placement` is as for `open`.
    """
    workspace = Workspace(memory, duplicates, threads, temp_dir)
    if _store.is_sgr(source):
        g = graph.open(source, placement, threads=threads)
        if directed in (None, g.directed) and weighted in (None, g.weighted):
            return g
    edges = _edges(source, directed, weighted, threads, progress)
    return Graph(_store.build(edges, None, workspace, 0, placement))


def _edges(
    source: PathLike,
    directed: bool | None,
    weighted: bool | None,
    threads: int | None,
    progress: Progress | None,
) -> EdgeStream:
    check_options(threads, progress)
    directed = None if directed is None else bool(directed)
    if not _store.is_sgr(source):
        return _edge_list.read(source, directed, weighted, threads, progress)
    g = graph.open(source, threads=threads)
    if weighted and not g.weighted:
        raise InputError(f"{os.fspath(source)} has no weights")
    directed = g.directed if directed is None else directed
    weighted = g.weighted if weighted is None else weighted
    batches = (Batch(*arcs) for arcs in g._batches(weighted))
    if not directed and not g.directed:
        batches = (Batch(u[u < v], v[u < v], w if w is None else w[u < v]) for u, v, w in batches)
    return EdgeStream(batches, directed, weighted, g._contents.ids)
