"""The Graph class, and opening a .sgr file."""

import io
import os
import weakref
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any, Self, TypeAlias, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import PathLike, Size
from ._constructors import Constructors
from ._errors import FormatError, InputError
from .engine import arcs as engine_arcs
from .engine._call import Options
from .engine.adjacency import Adjacency
from .storage import _store, _views
from .storage._contents import Contents, Report
from .storage._weights import WeightRange
from .storage.builder import _builder
from .storage.builder._workspace import Workspace
from .storage.file._container import PAGE
from .storage.placement._home import Home, Placement
from .storage.placement._placement import Request

__all__ = ["NONE", "Graph", "open", "replicate"]

NONE = 2**32 - 1
"""In an array of rows or depths: no vertex, or unreached."""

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

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, ()


class Graph(Constructors):
    """A read-only simple graph, mapped from a file or viewing the caller's arrays.

    An *id* is what the input calls a vertex. A *row* is its place, from 0, among the sorted ids.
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
        adjacency = Adjacency(_contents.out, _contents.into, None, _contents.home)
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
        import scipy.sparse

        index = np.int32 if max(self.n, self.arcs) < 2**31 else np.int64
        heads, weights, at = np.empty(self.arcs, index), np.empty(self.arcs), 0
        for _, v, w in self._batches(weighted=True):
            heads[at : at + len(v)], weights[at : at + len(v)], at = v, w, at + len(v)
        offsets = np.append(0, self.degrees.cumsum()).astype(index)
        return scipy.sparse.csr_array((weights, heads, offsets), shape=(self.n, self.n))

    def to_networkx(self) -> Any:
        """A `Graph` or a `DiGraph` on the ids, with any weights as "weight", in O(m) memory."""
        import networkx

        result = networkx.empty_graph(
            self.ids.tolist(), networkx.DiGraph if self.directed else networkx.Graph
        )
        for u, v, w in self._batches(weighted=True):
            ends = (self.ids[u].tolist(), self.ids[v].tolist())
            if self.weighted:
                result.add_weighted_edges_from(zip(*ends, w.tolist(), strict=True))
            else:
                result.add_edges_from(zip(*ends, strict=True))
        return result

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._contents.ids.n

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
        """The `edges_read` to build the graph, and the `self_loops` and `duplicates` in them."""
        return self._contents.report

    @cached_property
    def ids(self) -> NDArray[Any]:
        """Each row's id, in rising order: int64, uint64 or str."""
        return _read_only(self._contents.ids.all())

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        """Each row's number of out-arcs."""
        return _read_only(engine_arcs.degrees(self))

    def row(self, id: Id) -> int:
        """The row of an id. Raises `UnknownVertexError`, a KeyError, if there is none."""
        return self._contents.ids.row(id)

    def neighbors(self, id: Id) -> NDArray[Any]:
        """The ids that `id` has an arc to, in rising order."""
        row = self.row(id)
        parts = [heads for _, heads, _ in engine_arcs.batches(self, row, row + 1)]
        return self._contents.ids.at(np.concatenate([np.empty(0, np.uint32), *parts]))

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

    def save(
        self,
        path: PathLike,
        compress: bool = False,
        *,
        block_size: int = 64,
        memory_limit: Size = None,
    ) -> None:
        """Write a .sgr file. An existing one is replaced only by a complete one.

        `compress` and `block_size` are as for `sage.convert`.
        """
        if os.path.splitext(path)[1].lower() in FOREIGN_SUFFIXES:
            raise InputError(
                f"save writes .sgr files; sage.write knows the format of {os.fspath(path)}"
            )
        block_size = _store.block_size_for(compress, block_size)
        workspace = Workspace(memory_limit=memory_limit)
        with _store.destination(path, workspace) as file:
            assert file is not None
            self._copy(file, block_size, workspace)

    def _copy(self, file: IO[bytes], block_size: int, workspace: Workspace) -> None:
        contents = self._contents
        if self._adjacency.masks is not None:
            contents = replace(contents, mirrored=self._mirrored, report=Report(self.m, 0, 0))
        _builder.copy(contents, self._adjacency, file, block_size, workspace)

    def _compressed(self) -> "Graph":
        """A compressed copy, with no name."""
        with Workspace() as workspace:
            self._copy(file := workspace.file(), 64, workspace)
            return Graph(_store.from_file(file))

    def _header(self) -> bytes:
        """Of the file, with all its checksums."""
        return self._home.images[0].data[:PAGE].tobytes()

    def __reduce__(self) -> tuple[Any, ...]:
        """As a reference to its file, if it has one; otherwise, as the bytes of one."""
        if self._path is not None:
            return _reopen, (self._path, self._header())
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

    def _regions(self) -> Iterator[tuple[int, int]]:
        """The address and size of each part of large memory."""
        if self._home.kind == "borrowed":
            return ((array.ctypes.data, array.nbytes) for array in self._adjacency.arrays)
        return ((image.data.ctypes.data, image.data.nbytes) for image in self._home.images)

    def _batches(
        self, weighted: bool = False, incoming: bool = False
    ) -> Iterator[tuple[NDArray[np.uint32], NDArray[np.uint32], NDArray[np.float64]]]:
        """Every arc, in order, as (u, v, w) arrays of bounded size. w is None unless `weighted`."""
        return engine_arcs.batches(self, 0, self.n, weighted, incoming)

    def __contains__(self, id: object) -> bool:
        return self._contents.ids.find(id) is not None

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
    """
    return Graph(_store.open_file(path, check, threads, placement, memory_limit), path)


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


def _reopen(path: Path, header: bytes) -> Graph:
    g = open(path, check="quick")
    if g._header() != header:
        raise FormatError(f"{path} is not the file that the graph was sent or pickled from")
    return g


def _from_bytes(data: bytes) -> Graph:
    return Graph(_store.from_file(io.BytesIO(data)))


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
