"""A graph's lifetime, its sizes and other facts, and the lookup of its ids."""

import os
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import PathLike
from .._errors import InputError
from .._lazy import cached_property
from ..engine.layouts import arcs as engine_arcs
from ..engine.layouts.adjacency import Adjacency
from ..engine.threads.parallel import guarded
from ..storage import _views
from ..storage._contents import Arcs, Contents, Report
from ..storage._weights import WeightRange
from ..storage.ids._ids import Ids
from ..storage.placement._home import Home, Placement
from ._parts import Parts

Id: TypeAlias = int | np.integer[Any] | str


class GraphBase:
    def __init__(self, _contents: Contents, _path: PathLike | None = None) -> None:
        if not isinstance(_contents, Contents):
            raise InputError("make a Graph with sage.open, sage.read or Graph.from_edges")
        self._path = None if _path is None else Path(os.path.abspath(_path))
        self._origin = self._path  # the file that holds its edges, even if it is a view
        adjacency = guarded(Adjacency, _contents.out, _contents.into, None, _contents.home)
        self._parts: Parts | weakref.ref[Parts] = Parts(_contents, adjacency)
        self._sockets = self._home.sockets

    def _hold(self) -> Parts:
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
    def _stored_weight_range(self) -> WeightRange:
        """A view's weights lie within it."""
        return self._contents.weight_range

    @property
    def _home(self) -> Home:
        home = self._contents.home
        assert home is not None
        return home

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._id_map.n

    @property
    def m(self) -> int:
        """The number of edges. An undirected edge counts once."""
        return self.arcs if self.directed else self.arcs // 2

    @property
    def arcs(self) -> int:
        """The number of arcs. An arc is one direction of an edge, so an undirected edge is two."""
        return self._adjacency.arcs

    @property
    def directed(self) -> bool:
        """Whether the edges have a direction."""
        return self._contents.into is not None

    @property
    def weighted(self) -> bool:
        """Whether the edges have weights. If they have none, each edge is taken to weigh 1."""
        return self._contents.out.weights is not None

    @property
    def compressed(self) -> bool:
        """Whether the edges are stored in compressed form, as `compress=True` writes them."""
        return self._contents.out.starts is not None

    @property
    def reordered(self) -> bool:
        """Whether the vertices are stored in some other order than that of their rising ids."""
        return self._id_map.permutation is not None

    @cached_property
    def ids(self) -> NDArray[Any]:
        """A read-only array that holds the id of the vertex in each row.

        The ids are int64, uint64 or str. They are in rising order, unless the graph is `reordered`.
        """
        return _read_only(self._id_map.all())

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        """A read-only int64 array, indexed by row, of the number of arcs that leave a vertex."""
        return _read_only(engine_arcs.degrees(self))

    @property
    def path(self) -> Path | None:
        """The .sgr file that the graph is mapped from, or None if it has no file with a name."""
        return self._path

    @property
    def nbytes(self) -> int:
        """The size in bytes of the arrays that store the edges and their weights.

        These arrays are the part of the graph that need not fit in DRAM.
        """
        return sum({id(array): array.nbytes for array in self._adjacency.arrays}.values())

    @property
    def placement(self) -> Placement:
        """Where the graph's bytes lie at this moment.

        The value has two attributes. `kind` is the placement that was asked for, and `copies` has
        an entry for each copy of the graph. A copy has these attributes:

        path
            The file that the copy is mapped from, or None.
        dax
            Whether the copy is mapped straight from persistent memory, without the page cache.
        socket
            The NUMA node whose threads read the copy, if it is one of several replicas.
        bytes_by_node
            A dict of the bytes that lie on each NUMA node, estimated from a sample of the pages.
        """
        return self._home.describe()

    @property
    def report(self) -> Report:
        """What became of the input's edges when the graph was built.

        `edges_read` is the number of edges in the input. `self_loops` and `duplicates` count those
        that were dropped or merged.

        A graph that has just been read or converted has three more attributes in its report.
        ``plan`` is the `Plan` that the reader followed. `bad_rows` is the number of lines of the
        input that were skipped, and `first_bad_rows` describes the first few of them.
        """
        return self._contents.report

    @property
    def closed(self) -> bool:
        """Whether `close` has been called."""
        return isinstance(self._parts, weakref.ref)

    def close(self) -> None:
        """Close the graph, so that any new call on it raises `InputError`.

        Its cache is freed at once, and the file is unmapped once no result, view or running call
        needs it. A graph is also a context manager, which closes it at the end of the `with` block.
        """
        if isinstance(parts := self._parts, Parts):
            if self._home.pager is not None:
                self._home.pager.release()
            self._parts = weakref.ref(parts)
        for name in ("ids", "degrees"):
            vars(self).pop(name, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def row(self, id: Id) -> int:
        """Return the row of a vertex, which is its position in arrays such as `degrees`.

        Parameters
        ----------
        id : int or str
            The id of the vertex.

        Raises
        ------
        UnknownVertexError
            If the graph has no such vertex. This error is a `KeyError`.
        """
        return self._id_map.row(id)

    def rows(self, ids: Id | Iterable[Id]) -> NDArray[np.uint32]:
        """Return the rows of some vertices, as a one-dimensional uint32 array.

        Parameters
        ----------
        ids : id or iterable of ids
            The ids of the vertices.

        Raises
        ------
        UnknownVertexError
            If the graph lacks one of the vertices.
        """
        return self._id_map.rows(ids)

    def ids_at(self, rows: ArrayLike) -> NDArray[Any]:
        """Return the ids of the vertices in some rows, without building the whole of `ids`.

        Parameters
        ----------
        rows : array of int
            Rows, each from 0 to n - 1. The array that is returned has the same shape.
        """
        return self._id_map.at_checked(rows)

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


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
