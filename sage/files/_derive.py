"""Writing a new graph from an old one: its next version, or one with merged vertices."""

import dataclasses
from collections.abc import Iterator
from typing import Any, Unpack

from .._arguments import PathLike, Size
from .._errors import InputError
from ..engine._call import Progress, check_options
from ..graph import Graph
from ..reading import _shards
from ..reading._options import Options, ReadOptions
from ..storage import _store
from ..storage._contents import Batch, Contents, EdgeStream
from ..storage._report import Ledger
from ..storage.builder._labels import rows_of_labels
from ..storage.builder._order import check_order
from ..storage.builder._workspace import UNSAID, Workspace
from ..storage.file._output import is_same_file
from ..storage.ids._ids import StringIds
from . import _writers


def _check_destination(g: Graph, destination: PathLike, inputs: list[str]) -> None:
    if not isinstance(g, Graph):
        raise InputError(f"g must be a sage.Graph, not {type(g).__name__}")
    if _writers.format_for(destination, None) != "sgr":
        raise InputError("the destination must be a .sgr file; sage.write gives other formats")
    for name in filter(None, [g._origin, *inputs]):
        if is_same_file(name, destination):
            raise InputError(f"writing {destination} would overwrite the input")


def update(
    g: Graph,
    destination: PathLike,
    add: Any = None,
    remove: Any = None,
    *,
    compress: bool | None = None,
    duplicates: str = UNSAID,
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    **options: Unpack[ReadOptions],
) -> Graph:
    """Write the next version of a graph, with some edges added and others removed, and open it.

    Only the changes are sorted. They are merged with the graph in one pass, which is much quicker
    than converting everything again. The old graph and its file stay as they are.

    An edge that is added may bring new vertices. A vertex stays even if it loses all its edges.
    Edges are removed first, so an edge that is both removed and added gets its new weight.

    Parameters
    ----------
    g : Graph
        The old graph. If its rows have been reordered, new vertices get the last rows.
    destination : str or path
        The ``.sgr`` file to write, which must not be the old graph's.
    add, remove : optional
        The edges to add and to remove. Each may be anything that `sage.convert` reads. They are
        read with the graph's direction and its type of id. Edges to add need weights if the graph
        has them, and the weights of edges to remove are ignored.
    compress : bool, optional
        Whether to compress the new file. By default it is compressed if the old one is.
    duplicates : {"min", "max", "sum", "count", "error"}, default "min"
        What to do with an edge that is added twice, or that the graph has already, as for
        `sage.convert`. With ``"count"``, each time that it is added raises its weight by 1.
    memory, temp_dir : optional
        These are as for `sage.convert`.
    **options
        How to read the changes, and `threads`, `progress` and `memory_limit`, as for
        `sage.convert`. Any `vertices` are added to the graph.

    Returns
    -------
    Graph
        The new graph. Its ``report`` counts the edges that were ``added`` and ``removed``, and
        those to remove that were ``not_found``.

    Examples
    --------
    >>> import sage
    >>> may = sage.Graph.from_edges(["a", "b"], ["b", "c"])
    >>> june = sage.update(may, "june.sgr", add=[("c", "d")], remove=[("a", "b"), ("a", "z")])
    >>> june, june.report.added, june.report.removed, june.report.not_found
    (<Graph: 4 vertices, 2 edges, undirected>, 1, 1, 1)
    """
    settings = Options(**options)
    sources = [each for each in (add, remove) if each is not None]
    _check_destination(
        g, destination, [f for s in sources for f in _shards.input_files(s, settings)]
    )
    if settings.directed not in (None, g.directed):
        raise InputError(
            f"the graph is {'' if g.directed else 'un'}directed, and an update keeps that"
        )
    workspace = Workspace(memory, duplicates, settings.threads, temp_dir, settings.memory_limit)
    is_text = isinstance(g._id_map.rising, StringIds)
    ids = settings.ids if not g.n else "string" if is_text else "integer"
    own = settings.but(directed=g.directed, ids=ids, progress=None)

    def change(source: Any, is_added: bool) -> Contents:
        with workspace.branch(duplicates if is_added else "min") as branch:
            asked = own.but(spill_folder=branch.folder, ledger=Ledger())
            if not is_added:
                asked = asked.but(weighted=False, vertices=None)
            if source is None:
                source, asked = [], Options(directed=g.directed, ids=ids, vertices=asked.vertices)
            edges = _shards.edges(source, asked, branch)
            if is_added and duplicates != "count" and edges.weighted and not g.weighted:
                asked.ledger.warn(
                    "the graph is unweighted, so the weights of the edges to add are ignored; "
                    "weighted=False (--unweighted) confirms that"
                )
                edges = dataclasses.replace(edges, weighted=False)
            found = _store.build(edges, None, branch)
        if is_added and g.weighted and found.out.weights is None and len(found.out.targets):
            raise InputError("the graph is weighted, and the edges to add have no weights")
        return found

    stored = g._stored_arcs.block_size
    block_size = stored if compress is None else (stored or 64) * bool(compress)
    with _store.destination(destination, workspace) as file:
        assert file is not None
        added, removed = change(add, True), change(remove, False)
        workspace.progress = settings.progress
        counts = g._write_changed(added, removed, file, block_size, workspace)
        contents = _store.written(file, destination, workspace)
    report = contents.report
    report.added, report.removed, report.not_found = counts
    report.bad_rows = added.report.bad_rows + removed.report.bad_rows
    report.first_bad_rows = (added.report.first_bad_rows + removed.report.first_bad_rows)[:5]
    return Graph(contents, destination)


def quotient(
    g: Graph,
    labels: Any,
    destination: PathLike,
    duplicates: str = "count",
    *,
    compress: bool = False,
    order: str | None = None,
    memory: int | str | None = None,
    temp_dir: PathLike | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    memory_limit: Size = None,
) -> Graph:
    """Merge the vertices that share a label, write the smaller graph to a file, and open it.

    Use it to merge pages into hosts, or communities into a summary. Each distinct label becomes
    the id of one vertex. An edge between two vertices of one label becomes a self-loop, and is
    dropped. It needs no more memory than `sage.convert`.

    Parameters
    ----------
    g : Graph
        The graph. The new one is directed if this is.
    labels : array of int or of str, or callable
        The label of each row, where a vertex's row is its position in the graph's arrays. A
        function is called with arrays of ids, and returns their labels, so that the text of all
        the labels need never be in memory.
    destination : str or path
        The ``.sgr`` file to write.
    duplicates : {"count", "min", "max", "sum", "error"}
        The weight of an edge between two labels. By default it is the number of edges that it
        stands for. The others are as for `sage.convert`.
    compress, order, memory, temp_dir, threads, progress, memory_limit : optional
        These are as for `sage.convert`.

    Returns
    -------
    Graph
        The new graph. The ``self_loops`` of its ``report`` count the edges within the labels.

    Examples
    --------
    >>> import sage
    >>> pages = sage.Graph.from_edges(["a/1", "a/1", "a/2"], ["a/2", "b/1", "b/1"], directed=True)
    >>> hosts = sage.quotient(pages, lambda ids: [id.split("/")[0] for id in ids], "hosts.sgr")
    >>> hosts.ids.tolist(), hosts.to_scipy().toarray().tolist()
    (['a', 'b'], [[0.0, 2.0], [0.0, 0.0]])
    """
    _check_destination(g, destination, [])
    check_options(threads, progress, memory_limit)
    check_order(order)
    workspace = Workspace(memory, duplicates, threads, temp_dir, memory_limit)
    with workspace, _store.temporary_errors(destination, workspace):
        workspace.beside(destination)
        ids, row_of = rows_of_labels(g._id_map, "labels", labels, workspace)
        total = max(1, g.m)
        g._home.check_older_file(threads)

        def batches(row_of: Any) -> Iterator[Batch]:
            done = 0
            for u, v, w in g.edge_batches(rows=True, weights=g.weighted):
                done += len(u)
                workspace.share_read = done / total
                yield Batch(row_of.take(u), row_of.take(v), w)
                if progress is not None:
                    progress(500 * done // total, 1000)

        edges = EdgeStream(batches(row_of), g.directed, g.weighted, ids)
        del row_of
        workspace.progress = progress and (lambda at, size: progress(500 + 500 * at // size, 1000))
        block_size = _store.block_size_for(compress, 64)
        return Graph(
            _store.build(edges, destination, workspace, block_size, order=order), destination
        )
