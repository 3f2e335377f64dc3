"""Reading a graph from a source of any known format."""

import dataclasses
import os
from collections.abc import Callable
from typing import Unpack

from .. import graph
from .._arguments import PathLike, Size
from .._errors import InputError
from ..graph import Graph
from ..storage import _store
from ..storage._contents import Contents
from ..storage._plan import Ledger, Plan
from ..storage.builder._order import check_order
from ..storage.builder._workspace import UNSAID, Workspace
from ..storage.file._output import is_same_file
from ..storage.placement._placement import Request
from . import _shards, _writers
from ._folders import shards
from ._options import Options, ReadOptions


def convert(
    source: PathLike,
    destination: PathLike,
    *,
    compress: bool = False,
    block_size: int = 64,
    order: str | None = None,
    duplicates: str = UNSAID,
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    on_plan: Callable[[Plan], object] | None = None,
    **options: Unpack[ReadOptions],
) -> Graph:
    """Convert a source to .sgr and open it, in O(n) memory plus a buffer of fixed size.

    Parameters
    ----------
    source : path
        A file, a folder or a glob of shards, or "-" for standard input. See docs/formats.md.
    destination : path
        Replaced only once the new file is complete and synced. A name that `write` knows, such as
        .mtx, gets that format instead.
    compress : bool
        Store the gaps between neighbours, bit-packed. Every algorithm runs on it unchanged.
    block_size : {64, 128, 256, 512, 1024}
        Arcs in a compressed block, which is decoded whole, and in a block of any filter on it.
    order : {"id", "degree", "locality"}, optional
        The order of the rows: by rising id, by falling degree, or with neighbours close together,
        which compresses best and reads the fewest pages. Ids and answers by id are the same in
        each. By default it is "id", except that a .sgr source keeps the order that it has.
    duplicates : {"min", "max", "sum", "count", "error"}
        What becomes of a repeated edge's weights; "count" weighs each edge by how often it appears.
        By default the least is kept, unless the format says that they add up. Self-loops are
        dropped. `report` counts both.
    memory : int or str, default "256M"
        The sorting buffer.
    temp_dir : path, optional
        Where to spill; by default, beside the destination.
    on_plan : callable, optional
        Called with the `Plan` as soon as the first edges are read.
    format : str, optional
        By default it is told from the content.
    directed, weighted : bool, optional
        By default, the format's word; undirected where it has none.
    columns : two or three names, or numbers from 0, optional
        A table's source, target and weight. By default they are found by their names.
    header, quoting, comments, trim : bool, optional
    delimiter, decimal, encoding : str, optional
        For a table that leaves a doubt.
    ids : {"auto", "integer", "string"}
        By default, integers if they all are.
    bipartite : bool, optional
        Whether the sources and the targets are two kinds of vertex. Each id then names its side,
        as in "user:7". By default they are if the header says so, as Neo4j's and LDBC's do.
    vertices : path, table or sequence of ids, optional
        Declares the vertices, isolated ones included. With two sides, a dict of those by side.
    bad_rows : {"error", "skip"}
        What becomes of a row that cannot be read, or lacks an end or its weight. `report` counts
        the skipped rows, and has the first few.
    missing : list of str, optional
        The words that stand for a missing value. By default NULL, NA and their like are names,
        with a warning, unless bad rows are skipped.
    sheet : str or int, optional
        A workbook's sheet, by its name or its number from 0.
    names : path or list of paths, optional
        For a WebGraph source, a file of its nodes' names, or its shards. They become the ids.
    threads, progress
        As for an algorithm.
    memory_limit : int or str, optional
        Raise `OutOfMemoryError` rather than take more. The buffer shrinks to a quarter of it.
    """
    settings = Options(**options, ledger=Ledger(on_plan=on_plan))
    size = _store.block_size_for(compress, block_size)
    for name in _shards.input_files(source, settings):
        if is_same_file(name, destination):
            raise InputError(f"converting {name} to itself would overwrite the input")
    check_order(order)
    if _writers.format_for(destination, None) == "sgr":
        workspace = Workspace(memory, duplicates, settings.threads, temp_dir, settings.memory_limit)
        contents = _build(source, settings, workspace, destination, size, "mmap", order)
        return Graph(contents, destination)
    if compress:
        raise InputError("only a .sgr file can be compressed")
    if order not in (None, "id"):
        raise InputError(f"only a .sgr file can keep its rows in order={order!r}")
    folder = temp_dir or os.path.dirname(os.path.realpath(destination))
    g = _read(source, settings, "mmap", duplicates, memory, folder, None)
    _writers.write(g, destination, memory_limit=settings.memory_limit)
    return g


def read(
    source: PathLike,
    *,
    placement: Request = "mmap",
    duplicates: str = UNSAID,
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    cache: Size = None,
    **options: Unpack[ReadOptions],
) -> Graph:
    """Read a graph of any format that `convert` takes, with its options, and leave no file.

    A large graph is built in a nameless file in `temp_dir`, by default the system's (TMPDIR).
    A .sgr file is just opened, unless the options ask for something other than what it holds.
    `placement` and `cache` are as for `open`.
    """
    return _read(source, Options(**options), placement, duplicates, memory, temp_dir, cache)


def plan(source: PathLike, **options: Unpack[ReadOptions]) -> Plan:
    """How `read` and `convert` would read a source, with its first edges. Nothing is built.

    Examples
    --------
    >>> import pathlib, sage
    >>> _ = pathlib.Path("roads.csv").write_text("to;from;cost\\nLyon;Paris;4,5\\n")
    >>> sage.plan("roads.csv").first_edges
    (('Paris', 'Lyon', 4.5),)
    """
    settings = Options(**options)
    with Workspace(None, UNSAID, settings.threads, None, settings.memory_limit) as workspace:
        for _ in _shards.edges(source, settings, workspace).batches:
            if settings.ledger.plan is not None:
                break
    assert settings.ledger.plan is not None
    return settings.ledger.plan


def _read(
    source: PathLike,
    settings: Options,
    placement: Request,
    duplicates: str,
    memory: int | str | None,
    temp_dir: PathLike | None,
    cache: Size,
) -> Graph:
    workspace = Workspace(memory, duplicates, settings.threads, temp_dir, settings.memory_limit)
    is_file = shards(source) == [os.fspath(source)] and os.path.isfile(source)
    is_changed = settings.bipartite or settings.vertices is not None or duplicates == "count"
    if settings.format in (None, "sgr") and is_file and _store.is_sgr(source) and not is_changed:
        _shards.refuse_names(source, settings)
        g = graph.open(
            source,
            placement,
            threads=settings.threads,
            memory_limit=settings.memory_limit,
            cache=cache,
        )
        if settings.directed in (None, g.directed) and settings.weighted in (None, g.weighted):
            return g
    cache_bytes = _store.cache_size(cache, placement)
    contents = _build(source, settings, workspace, None, 0, placement)
    assert contents.home is not None
    contents.home.page(contents.ids.n, contents.index_bytes, cache_bytes)
    return Graph(contents)


def _build(
    source: PathLike,
    settings: Options,
    workspace: Workspace,
    path: PathLike | None,
    block_size: int,
    placement: Request,
    order: str | None = None,
) -> Contents:
    """Reading is the first half of the progress, and writing the second."""
    if (progress := settings.progress) is not None:
        settings = dataclasses.replace(
            settings, progress=lambda at, size: progress(500 * at // size, 1000)
        )
        workspace.progress = lambda at, size: progress(500 + 499 * at // size, 1000)
    beside = None if path is None else os.path.dirname(os.path.realpath(path))
    settings = dataclasses.replace(settings, spill_folder=workspace.folder or beside)
    with workspace:
        edges = _shards.edges(source, settings, workspace)
        contents = _store.build(edges, path, workspace, block_size, placement, order)
    if progress is not None:
        progress(1000, 1000)
    return contents
