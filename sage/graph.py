"""The Graph class, and opening a .sgr file."""

import io
import os
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any, Self, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import PathLike, Size, integer
from ._constructors import Constructors
from ._errors import FormatError, InputError
from .engine import arcs as engine_arcs
from .engine._call import Options, check_options
from .engine.adjacency import Adjacency
from .engine.parallel import guarded
from .storage import _exports, _products, _store, _subgraph, _views
from .storage._contents import Arcs, Contents, Report
from .storage._exports import EdgeBatch
from .storage._weights import WeightRange
from .storage.builder import _builder, _order
from .storage.builder._workspace import Workspace
from .storage.file._container import PAGE
from .storage.ids._ids import Ids
from .storage.placement._home import Home, Placement
from .storage.placement._placement import Request

__all__ = ["NONE", "Graph", "open", "replicate"]

NONE = 2**32 - 1
"""In an array of rows or depths: no vertex, or unreached."""

BATCH = 2**18
"""The edges in a batch: enough to hide the cost of a NumPy call, and only a few MiB."""

# The names that stand for another format than .sgr; "" where it is read but not written.
FOREIGN_SUFFIXES = {
    **dict.fromkeys((".el", ".wel", ".txt", ".tsv"), "edge-list"),
    **dict.fromkeys((".csv", ".arrow", ".npz", ".gr", ".gz", ".bz2", ".xz", ".zst"), ""),
    ".parquet": "parquet",
    ".mtx": "matrix-market",
    ".graph": "metis",
    ".metis": "metis",
    ".adj": "ligra",
    ".bin": "gbbs",
    ".sg": "gap",
    ".wsg": "gap",
}

Id: TypeAlias = int | np.integer[Any] | str


@dataclass(eq=False)
class _Parts:
    """All that keeps a graph's arrays alive. A result holds it, but does not pickle it."""

    contents: Contents
    adjacency: Adjacency

    def __post_init__(self) -> None:
        _LIVE[id(self)] = self

    def regions(self) -> Iterator[tuple[int, int]]:
        """The address and size of each part of large memory."""
        home = self.contents.home
        assert home is not None
        if home.kind == "borrowed":
            return ((array.ctypes.data, array.nbytes) for array in self.adjacency.arrays)
        return ((image.data.ctypes.data, image.data.nbytes) for image in home.images)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, ()


_LIVE = weakref.WeakValueDictionary[int, _Parts]()


def live_parts() -> list[_Parts]:
    """Those of every graph that exists, so that the meter knows one however a kernel reaches it."""
    return [parts for reference in _LIVE.valuerefs() if (parts := reference()) is not None]


class Graph(Constructors):
    """A read-only simple graph, mapped from a file or viewing the caller's arrays.

    An *id* is what the input calls a vertex. A *row* is its place, from 0, among the sorted ids,
    or in the `order` that the graph was converted or saved with.
    Arguments take ids; result arrays are indexed by row, and hold rows.

    Make one with `sage.open`, `sage.read`, `sage.convert`, `sage.generate` or a `from_*` method.

    Examples
    --------
    >>> g = Graph.from_edges([10, 20, 20], [20, 30, 10])
    >>> g
    <Graph: 3 vertices, 2 edges, undirected>
    >>> g.row(20), g.neighbors(20).tolist(), g.report.duplicates
    (1, [10, 30], 1)
    """

    def __init__(self, _contents: Contents, _path: PathLike | None = None) -> None:
        if not isinstance(_contents, Contents):
            raise InputError("make a Graph with sage.open, sage.read or Graph.from_edges")
        self._path = None if _path is None else Path(os.path.abspath(_path))
        adjacency = guarded(Adjacency, _contents.out, _contents.into, None, _contents.home)
        self._parts: _Parts | weakref.ref[_Parts] = _Parts(_contents, adjacency)
        self._sockets = self._home.sockets

    def _hold(self) -> "_Parts":
        parts = self._parts() if isinstance(self._parts, weakref.ref) else self._parts
        if parts is None:
            raise InputError("the graph is closed")
        return parts

    @property
    def _contents(self) -> Contents:
        return self._hold().contents

    @property
    def _adjacency(self) -> Adjacency:
        return self._hold().adjacency

    @property
    def _id_map(self) -> Ids:
        """The ids as they are stored, for handing them to Arrow or to another graph."""
        return self._contents.ids

    @property
    def _stored_arcs(self) -> Arcs:
        """The arrays of the out-arcs as they are stored: perhaps compressed, and never filtered."""
        return self._contents.out

    @property
    def _home(self) -> Home:
        home = self._contents.home
        assert home is not None
        return home

    @property
    def closed(self) -> bool:
        return isinstance(self._parts, weakref.ref)

    def close(self) -> None:
        """Refuse new calls, and unmap the graph once no result, view or running call needs it."""
        if isinstance(parts := self._parts, _Parts):
            self._parts = weakref.ref(parts)
        for name in ("ids", "degrees"):
            vars(self).pop(name, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def to_scipy(self) -> Any:
        """The adjacency matrix by row, as a new `csr_array` of float64, in O(m) memory."""
        return _exports.to_scipy(self.edge_batches(rows=True, both_ways=True), self.degrees)

    def to_networkx(self) -> Any:
        """A `Graph` or a `DiGraph` on the ids, with any weights as "weight", in O(m) memory."""
        batches = self.edge_batches(rows=True, weights=self.weighted)
        return _exports.to_networkx(batches, self.ids, self.directed)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._id_map.n

    @property
    def m(self) -> int:
        """The number of edges; an undirected one counts once."""
        return self.arcs if self.directed else self.arcs // 2

    @property
    def arcs(self) -> int:
        """The number of arcs; an undirected edge counts twice."""
        return self._adjacency.arcs

    @property
    def directed(self) -> bool:
        return self._contents.into is not None

    @property
    def weighted(self) -> bool:
        return self._contents.out.weights is not None

    @property
    def compressed(self) -> bool:
        return self._contents.out.starts is not None

    @property
    def reordered(self) -> bool:
        """Whether the rows are in some other order than that of the ids."""
        return self._id_map.permutation is not None

    @property
    def placement(self) -> Placement:
        """Where the graph's pages are now: the `kind` asked for, and its `copies`.

        Each copy has its `path`, whether it is `dax`, the `socket` that reads it if it is a
        replica, and its `bytes_by_node`, from a sample of its pages.
        """
        return self._home.describe()

    @property
    def path(self) -> Path | None:
        """The .sgr file that this graph was mapped from, if it has a name."""
        return self._path

    @property
    def nbytes(self) -> int:
        """The size of the offsets, targets and weights: what lies in large memory."""
        return sum({id(array): array.nbytes for array in self._adjacency.arrays}.values())

    @property
    def report(self) -> Report:
        """The `edges_read` to build the graph, and the `self_loops` and `duplicates` in them.

        A graph that has just been read or converted also has the `plan` that was followed, the
        number of `bad_rows` that were skipped, and the `first_bad_rows`.
        """
        return self._contents.report

    @cached_property
    def ids(self) -> NDArray[Any]:
        """Each row's id: int64, uint64 or str. They rise, unless the graph is `reordered`."""
        return _read_only(self._id_map.all())

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        """Each row's number of out-arcs."""
        return _read_only(engine_arcs.degrees(self))

    def row(self, id: Id) -> int:
        """The row of an id. Raises `UnknownVertexError`, a KeyError, if there is none."""
        return self._id_map.row(id)

    def rows(self, ids: Id | Iterable[Id]) -> NDArray[np.uint32]:
        """The rows of one id or of many, as a flat array. An unknown id raises as in `row`."""
        return self._id_map.rows(ids)

    def ids_at(self, rows: ArrayLike) -> NDArray[Any]:
        """The ids of some rows, in an array of the same shape, without making all of `ids`."""
        return self._id_map.at_checked(rows)

    def neighbors(self, id: Id) -> NDArray[Any]:
        """The ids that `id` has an arc to, in rising order."""
        row = self.row(id)
        parts = [heads for _, heads, _ in engine_arcs.batches(self, row, row + 1)]
        ranks = self._id_map.ranks_of_rows(np.concatenate([np.empty(0, np.uint32), *parts]))
        return self._id_map.rising.at(np.sort(ranks) if self.reordered else ranks)

    def edge_batches(
        self,
        size: int = BATCH,
        *,
        rows: bool = False,
        both_ways: bool = False,
        weights: bool = True,
    ) -> Iterator[EdgeBatch]:
        """Stream the edges in bounded memory, as arrays (u, v, w), in order of u and then of v.

        Each edge comes once; if it is undirected, with u before v. A `reordered` graph's edges
        come in the order of their rows, and yet u is the smaller id unless `rows` is set.

        Parameters
        ----------
        size : int
            The most edges in a batch. A vertex's edges may span batches, and none is empty.
        rows : bool
            Give u and v as uint32 rows, and not as ids.
        both_ways : bool
            Give both arcs of each undirected edge.
        weights : bool
            w is float64, and all ones if the graph is unweighted. With False, w is None.

        Examples
        --------
        >>> g = Graph.from_edges(["a", "c"], ["b", "b"], [5, 7])
        >>> [(u.tolist(), v.tolist(), w.tolist()) for u, v, w in g.edge_batches()]
        [(['a', 'b'], ['b', 'c'], [5.0, 7.0])]
        """
        size = integer("size", size, 1)
        one_way = not (self.directed or both_ways)
        batches = _exports.in_rows(self._adjacency, self.n, size, one_way, bool(weights))
        return batches if rows else _exports.in_ids(batches, self._id_map, one_way)

    def filter(
        self,
        vertices: ArrayLike | None = None,
        min_weight: float | None = None,
        max_weight: float | None = None,
        predicate: Callable[[NDArray[Any], NDArray[Any], NDArray[Any]], ArrayLike] | None = None,
        *,
        block_size: int = 64,
        **options: Unpack[Options],
    ) -> "Graph":
        """A view with the same rows and fewer edges, which every algorithm accepts.

        No edge is copied: the view is a bit for each arc, 32 n + m / 4 bytes at most, and twice
        that if the graph is directed.

        Parameters
        ----------
        vertices : boolean array, by row
            Keep the edges between these. The others stay, as isolated vertices.
        min_weight, max_weight : float
            Keep the edges in this range, ends included. An unweighted edge weighs 1.
        predicate : callable
            Given arrays (u, v, w) of rows and weights for a batch of the edges that are left,
            returns a boolean array of those to keep. It sees each edge once; if undirected, with
            u < v. `g.ids[u]` gives ids.
        block_size : int, up to 1024
            Arcs in a block of the filter. Larger blocks take less memory, and more time to
            decode. A view of a view, or of a compressed graph, takes that one's.

        Examples
        --------
        >>> g = Graph.from_edges([0, 1, 2], [1, 2, 3], [5, 1, 9])
        >>> g.filter(min_weight=2).m, g.filter(predicate=lambda u, v, w: u + v > 1).m
        (2, 2)
        """
        view = Graph(self._contents)
        view._hold().adjacency = _views.select(
            self, vertices, (min_weight, max_weight), predicate, block_size, options
        )
        return view

    def subgraph(self, ids: Id | Iterable[Id]) -> "Graph":
        """A new graph of just these vertices and the edges between them, with their ids.

        Only their rows are read. Unlike a view, it does not need this graph afterwards.

        Examples
        --------
        >>> Graph.from_edges([1, 2, 3], [2, 3, 4]).subgraph([1, 2, 4])
        <Graph: 3 vertices, 1 edges, undirected>
        """
        return Graph(_subgraph.induced(self._contents, self._adjacency, self.rows(ids)))

    def as_operator(self, weighted: bool = False, **options: Unpack[Options]) -> Any:
        """The adjacency matrix by row, as a SciPy `LinearOperator` that reads the graph in place.

        Each product is a call of `sage.aggregate`, with these options.
        """
        check_options(**options)
        return _products.as_operator(self, bool(weighted) and self.weighted, options)

    def save(
        self,
        path: PathLike,
        compress: bool = False,
        *,
        block_size: int = 64,
        memory_limit: Size = None,
        order: str | None = None,
    ) -> None:
        """Write a .sgr file. An existing one is replaced only by a complete one.

        `compress`, `block_size` and `order` are as for `sage.convert`. By default the file has
        this graph's rows, so that arrays by row suit both.
        """
        if os.path.splitext(path)[1].lower() in FOREIGN_SUFFIXES:
            raise InputError(
                f"save writes .sgr files; sage.write knows the format of {os.fspath(path)}"
            )
        block_size = _store.block_size_for(compress, block_size)
        _order.check_order(order)
        workspace = Workspace(memory_limit=memory_limit)
        with _store.destination(path, workspace) as file:
            assert file is not None
            self._copy(file, block_size, workspace, order)

    def _copy(
        self, file: IO[bytes], block_size: int, workspace: Workspace, order: str | None = None
    ) -> None:
        contents = self._contents
        if self._adjacency.masks is not None:
            contents = replace(contents, mirrored=self._mirrored, report=Report(self.m, 0, 0))
        _builder.copy(contents, self._adjacency, file, block_size, workspace, order)

    def _compressed(self) -> "Graph":
        """A compressed copy, with no name."""
        with Workspace() as workspace:
            self._copy(file := workspace.file(), 64, workspace)
            return Graph(_store.from_file(file))

    def _in_id_order(self, workspace: Workspace) -> "Graph":
        """This graph, or if it is reordered, a copy that is not, in the workspace."""
        if not self.reordered:
            return self
        file = _builder.unnamed_file(self.n + self.arcs, workspace)
        self._copy(file, 0, workspace, "id")
        return Graph(_store.from_file(file, full=False))

    def _header(self) -> bytes:
        """Of the file, with all its checksums."""
        return guarded(self._home.images[0].data[:PAGE].tobytes)

    def _reference(self) -> tuple[Any, ...]:
        """The arguments with which `_reopen` opens its file again."""
        pager = self._home.pager
        return self._path, self._header(), None if pager is None else pager.cache

    def __reduce__(self) -> tuple[Any, ...]:
        """As a reference to its file, if it has one; otherwise, as the bytes of one."""
        if self._path is not None:
            return _reopen, self._reference()
        with io.BytesIO() as file, Workspace() as workspace:
            self._copy(file, self._contents.out.block_size, workspace)
            return _from_bytes, (file.getvalue(),)

    @cached_property
    def _mirrored(self) -> bool:
        if self._adjacency.masks is None or not self.directed:
            return self._contents.mirrored
        return _views.is_mirrored(self._adjacency)

    @cached_property
    def _symmetric(self) -> bool:
        """Whether every arc has a reverse of the same weight."""
        if not (self.directed and self.weighted):
            return self._mirrored
        return _views.is_mirrored(self._adjacency, weights_too=True)

    @cached_property
    def _weight_range(self) -> WeightRange:
        if self._adjacency.masks is None or not self.weighted:
            return self._contents.weight_range
        return _views.weight_range(self._adjacency, self.n)

    def __contains__(self, id: object) -> bool:
        return self._id_map.find(id) is not None

    def __repr__(self) -> str:
        if self.closed:
            return "<Graph: closed>"
        kind = ("directed" if self.directed else "undirected") + ", weighted" * self.weighted
        return f"<Graph: {self.n:,} vertices, {self.m:,} edges, {kind}>"


def open(
    path: PathLike,
    placement: Request = "mmap",
    *,
    check: str = "auto",
    threads: int | None = None,
    memory_limit: Size = None,
    cache: Size = None,
) -> Graph:
    """Map a .sgr file, read-only.

    Parameters
    ----------
    placement : {"mmap", "dram", "node:N", "interleave", "replicate"} or a list of paths
        The file as it lies; a copy in DRAM, on one NUMA node, spread over the sockets, or on
        each socket; or one replica file for each socket, from `replicate`. One that cannot be
        had raises `PlacementError`.
    check : {"auto", "full", "quick"}
        "quick" verifies the header, the sizes and the offsets, and trusts the rest. "full" also
        reads every byte, for the checksums and the structure. "auto" is full for a file of up to
        a quarter of the available memory.
    memory_limit : int or str, optional
        For a placement that copies the graph.
    cache : int or str, optional
        The DRAM, such as "8G", in which each call keeps parts of a file that is not in memory. By
        default a file that is larger than memory gets what the call leaves free, and any other
        file gets none. With 0, calls always read through the mapping.
    """
    return Graph(_store.open_file(path, check, threads, placement, memory_limit, cache), path)


def replicate(source: PathLike, destinations: Sequence[PathLike]) -> None:
    """Check a .sgr file, and copy it to each destination: one on each socket's PMEM."""
    if isinstance(destinations, str | os.PathLike):
        raise InputError("destinations must be a list of paths")
    _store.replicate(source, destinations)


def require_graph(g: object) -> None:
    if not isinstance(g, Graph):
        raise InputError(f"expected a sage.Graph, not {type(g).__name__}; sage.read opens a file")
    if g.closed:
        raise InputError("the graph is closed")


def _reopen(path: Path, header: bytes, cache: int | None = None) -> Graph:
    g = open(path, check="quick", cache=cache)
    if g._header() != header:
        raise FormatError(f"{path} is not the file that the graph was sent or pickled from")
    return g


def _from_bytes(data: bytes) -> Graph:
    return Graph(_store.from_file(io.BytesIO(data)))


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
