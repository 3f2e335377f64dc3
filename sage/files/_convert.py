"""Reading a graph from a source of any known format."""

import os
from collections.abc import Callable
from typing import Unpack

from .. import graph
from .._arguments import PathLike, Size
from .._errors import InputError
from ..graph import Graph
from ..reading import _readers, _shards
from ..reading._options import Options, ReadOptions, described
from ..reading._plan import Plan
from ..reading._shards import Source
from ..reading.packed._folders import shards
from ..storage import _store
from ..storage._contents import Contents
from ..storage._report import Ledger
from ..storage.builder._order import check_order
from ..storage.builder._workspace import UNSAID, Workspace
from ..storage.file._output import is_same_file
from ..storage.placement._placement import Request
from . import _writers


def convert(
    source: Source,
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
    """Convert a graph from any format that Sage reads to a ``.sgr`` file, and open that file.

    A ``.sgr`` file is Sage's own format, which `sage.open` maps into memory without parsing it.
    The conversion sorts the edges on disk, so the graph may be far larger than memory. It needs
    memory for the vertices and for one buffer of fixed size, however many edges there are.

    Most sources need no options, because Sage works out the format and the columns from the
    content. Where the content leaves a doubt, a warning or an error names the option that
    settles it. `sage.plan` shows what Sage would decide, without converting anything.

    Parameters
    ----------
    source : str, path, list of paths, table, tuple of arrays or Graph
        A file, a folder, a glob pattern, a list of those, or ``"-"`` for standard input. Several
        files are read as shards, which are parts of one graph. A warning names any file of a
        folder or an archive that is left out and could hold edges. The source may also be a data
        frame or an Arrow stream, such as a DuckDB query, which is read a batch at a time; the
        arrays ``(u, v)`` or ``(u, v, weights)``; a list with such a tuple or list for each edge; or
        a graph. With arrays, ``vertices=range(n)`` adds the vertices that have no edges.
    destination : str or path
        The file to write. An existing file is replaced only when the new one is complete and on
        the disk. If the name has an ending that `sage.write` knows, such as ``.mtx``, the file
        gets that format instead.
    compress : bool, default False
        Whether to store each vertex's neighbours in compressed form. Every algorithm runs on a
        compressed file directly.
    block_size : {64, 128, 256, 512, 1024}, default 64
        The number of arcs in a block of a compressed file. An arc is one direction of an edge.
        A block is always decoded whole, and a filter on the graph uses blocks of the same size.
    order : {"id", "degree", "locality"}, optional
        The order of the rows, where a vertex's row is its position in the graph's arrays.
        ``"id"`` sorts the vertices by rising id, and ``"degree"`` by falling degree.
        ``"locality"`` puts neighbours close together, which helps compression and a graph that
        is larger than memory. The vertices keep their ids in every order. The default is
        ``"id"``, except that a ``.sgr`` source keeps the order that it has.
    duplicates : {"min", "max", "sum", "count", "error"}, default "min"
        What to do with an edge that appears more than once. The first three keep the least
        weight, the greatest, or the sum. ``"count"`` makes each edge's weight the number of times
        that it appears, and ``"error"`` refuses repeats. If you leave this out and the format
        defines that repeats add up, as SciPy's ``.npz`` does, they are added up. Self-loops are
        always dropped.
    memory : int or str, default "256M"
        The size of the buffer in which edges are sorted, in bytes or as a string such as
        ``"4G"``. It must be at least ``"64K"``.
    temp_dir : str or path, optional
        The folder for temporary files. By default it is the destination's folder.
    on_plan : callable, optional
        A function that is called with the `sage.Plan` as soon as the first edges have been read.
        It lets you check how a large source is being read before the conversion ends.
    **options
        Any of the other parameters below, which `sage.read` and `sage.plan` also take.

    Returns
    -------
    Graph
        The new graph. Its ``report`` counts the edges that were read, the self-loops, the repeats
        and any rows that were skipped.

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    FormatError
        If the source is damaged, or if Sage cannot tell how to read it.
    InputError
        If an option is invalid, or if the destination is one of the input files.
    FileError
        If a file cannot be read or written, or if the start of the source shows that the graph
        will not fit on the disk.
    OutOfMemoryError
        If the conversion would exceed `memory_limit` or the free memory.

    Warns
    -----
    InputWarning
        If the source could be read in another way that gives a different graph.

    Examples
    --------
    >>> import pathlib, sage
    >>> _ = pathlib.Path("roads.csv").write_text("from,to,cost\\nParis,Lyon,4.5\\nLyon,Nice,3\\n")
    >>> sage.convert("roads.csv", "roads.sgr")
    <Graph: 3 vertices, 2 edges, undirected, weighted>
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


convert.__doc__ = (convert.__doc__ or "").replace("{options}", described())


def read(
    source: Source,
    *,
    placement: Request = "mmap",
    duplicates: str = UNSAID,
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    cache: Size = None,
    **options: Unpack[ReadOptions],
) -> Graph:
    """Read a graph from any format that `sage.convert` takes, without leaving a file behind.

    A large graph is built in a temporary file, which disappears with the graph. If you will use
    the graph again, `sage.convert` saves parsing it each time. A ``.sgr`` source is simply
    opened, unless the options ask for a different graph from the one that it holds.

    Parameters
    ----------
    source : str, path, list of paths, table, tuple of arrays or Graph
        Anything that `sage.convert` reads.
    placement : str or list of paths, default "mmap"
        Where the graph is kept while algorithms run. The default leaves it in its file, and
        ``"dram"`` copies it into memory. `sage.open` explains the other choices.
    duplicates : {"min", "max", "sum", "count", "error"}, default "min"
        What to do with an edge that appears more than once, as for `sage.convert`.
    memory : int or str, default "256M"
        The size of the buffer in which edges are sorted, in bytes or as a string such as ``"4G"``.
    temp_dir : str or path, optional
        The folder for temporary files, including the graph's own. By default it is the system's,
        which the variable ``TMPDIR`` sets. For a graph larger than memory, it must be on a disk.
    cache : int or str, optional
        The memory in which each call of an algorithm keeps parts of a graph that is too large to
        stay in memory, as for `sage.open`.
    **options
        How to read the source, such as ``directed``, ``columns`` or ``bad_rows``. They are listed
        among the other parameters of `sage.convert`, which also lists the errors and warnings.

    Returns
    -------
    Graph
        The graph. Its ``report`` says what became of the source's edges.

    Examples
    --------
    >>> import pathlib, sage
    >>> _ = pathlib.Path("edges.txt").write_text("1 2\\n2 3\\n2 3\\n")
    >>> g = sage.read("edges.txt", directed=True)
    >>> g
    <Graph: 3 vertices, 2 edges, directed>
    >>> g.report
    Report(edges_read=3, self_loops=0, duplicates=1)
    """
    return _read(source, Options(**options), placement, duplicates, memory, temp_dir, cache)


def plan(source: Source, **options: Unpack[ReadOptions]) -> Plan:
    """Show how `sage.read` and `sage.convert` would read a source, without building a graph.

    Use it to check the columns and the first edges of a large file before you convert it. Only the
    start of a table is read, so a fault further on goes unnoticed. A document such as GraphML is
    read to its end, because it may state its direction or its labels anywhere.

    Parameters
    ----------
    source : str, path, list of paths, table, tuple of arrays or Graph
        Anything that `sage.convert` reads.
    **options
        How to read the source, such as ``directed``, ``columns`` or ``bad_rows``. They are listed
        among the other parameters of `sage.convert`.

    Returns
    -------
    Plan
        What Sage has decided about the source, with its first five edges.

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
    found: Plan = settings.ledger.plan
    return found


def _read(
    source: Source,
    settings: Options,
    placement: Request,
    duplicates: str,
    memory: int | str | None,
    temp_dir: PathLike | None,
    cache: Size,
) -> Graph:
    workspace = Workspace(memory, duplicates, settings.threads, temp_dir, settings.memory_limit)
    is_file = isinstance(source, str | os.PathLike) and shards(source) == [os.fspath(source)]
    is_file = is_file and os.path.isfile(source) and settings.names is None
    is_changed = settings.bipartite or settings.vertices is not None or duplicates == "count"
    if settings.format in (None, "sgr") and is_file and _store.is_sgr(source) and not is_changed:
        g = graph.open(
            source,
            placement,
            threads=settings.threads,
            memory_limit=settings.memory_limit,
            cache=cache,
        )
        if settings.directed in (None, g.directed) and settings.weighted in (None, g.weighted):
            _readers.warn_of_unused_options(os.fspath(source), "sgr", g._id_map, settings)
            return g
    cache_bytes = _store.cache_size(cache, placement)
    contents = _build(source, settings, workspace, None, 0, placement)
    assert contents.home is not None
    contents.home.page(contents, cache_bytes)
    return Graph(contents)


def _build(
    source: Source,
    settings: Options,
    workspace: Workspace,
    path: PathLike | None,
    block_size: int,
    placement: Request,
    order: str | None = None,
) -> Contents:
    """Build the graph.

    Reading counts as the first half of the progress, and writing as the second.
    """
    if (progress := settings.progress) is not None:
        settings = settings.but(progress=lambda at, size: progress(500 * at // size, 1000))
        workspace.progress = lambda at, size: progress(500 + 499 * at // size, 1000)
    with workspace, _store.temporary_errors(path, workspace):
        workspace.beside(path)
        settings = settings.but(spill_folder=workspace.folder)
        edges = _shards.edges(source, settings, workspace)
        contents = _store.build(edges, path, workspace, block_size, placement, order)
    if progress is not None:
        progress(1000, 1000)
    return contents
