"""The Graph class, and opening a .sgr file. Graph inherits most methods from the files here."""

import io
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike, NDArray

from .._arguments import PathLike, Size
from .._errors import FormatError, InputError
from ..engine._call import Options
from ..engine.layouts.adjacency import Adjacency
from ..engine.threads.parallel import guarded
from ..storage import _store, _subgraph, _views
from ..storage._contents import Contents
from ..storage._weights import UNIT_WEIGHTS
from ..storage.builder._workspace import Workspace
from ..storage.file._container import PAGE
from ..storage.ids._ids import IntegerIds
from ..storage.placement._placement import Request
from ._base import Id as Id
from ._constructors import Constructors
from ._edges import BATCH as BATCH
from ._edges import Edges
from ._parts import live_parts as live_parts
from ._saving import FOREIGN_SUFFIXES as FOREIGN_SUFFIXES
from ._saving import Saving

__all__ = ["NONE", "Graph", "open", "replicate"]

NONE = 2**32 - 1
"""The value that marks a missing entry in a result's array of rows or of depths.

It is `2**32 - 1`, the largest uint32. For example, `bfs` gives it as the parent and as the depth of
a vertex that the search did not reach.
"""


class Graph(Saving, Edges, Constructors):
    """A read-only graph, which is mapped from a file or views the caller's arrays.

    Do not call this class. Get a graph from `sage.open`, `sage.read`, `sage.convert`,
    `sage.generate` or one of the `from_` methods, such as `from_edges`.

    A graph has no self-loops and no repeated edges. An *arc* is one direction of an edge, so an
    undirected edge is stored as two arcs.

    A vertex has both an id and a row. Its *id* is the integer or string that the input calls it.
    Its *row* is its position, from 0 to n - 1, in the graph's arrays. The rows follow the sorted
    ids, unless the graph was converted or saved with another `order`. Arguments that name vertices
    take ids. The arrays in a result are indexed by row, and they name vertices by row. `rows` and
    `ids_at` translate between the two, and `id in g` tests for a vertex.

    Examples
    --------
    >>> from sage import Graph
    >>> g = Graph.from_edges([10, 20, 20], [20, 30, 10])
    >>> g
    <Graph: 3 vertices, 2 edges, undirected>
    >>> g.row(20), g.neighbors(20).tolist(), g.report.duplicates
    (1, [10, 30], 1)
    """

    __networkx_backend__ = "sage"  # so that NetworkX's functions take a graph as it is
    _reverse_of: tuple[Any, ...] | None = None  # the reference to a file, if this is its reverse

    def is_directed(self) -> bool:
        """Return `directed`. NetworkX's functions ask for it in this way."""
        return self.directed

    def is_multigraph(self) -> bool:
        """Return False, since no edge is repeated. NetworkX's functions ask for it."""
        return False

    def number_of_nodes(self) -> int:
        """Return `n`. NetworkX's functions ask for it in this way."""
        return self.n

    def number_of_edges(self) -> int:
        """Return `m`. NetworkX's functions ask for it in this way."""
        return self.m

    def reverse(self) -> "Graph":
        """Return a view of the graph in which every arc points the other way.

        Nothing is copied, since a directed graph stores both directions. The view has the same ids
        and rows, and every call accepts it. The reverse of an undirected graph has the same edges.

        Examples
        --------
        >>> from sage import Graph
        >>> g = Graph.from_edges(["a", "b"], ["c", "c"], directed=True)
        >>> g.reverse().neighbors("c").tolist()
        ['a', 'b']
        """
        old, masks = self._contents, self._adjacency.masks
        turned = old if old.into is None else replace(old, out=old.into, into=old.out)
        view = self._view(turned, masks and masks[::-1])
        if self._path is not None:
            view._reverse_of = self._reference()
        elif self._reverse_of is not None:
            view._path = self._reverse_of[0]
        return view

    def _by_rows(self, weighted: bool = True) -> "Graph":
        """A view whose ids are its rows, and which may leave out the weights."""
        old = replace(self._contents, ids=IntegerIds(self.n))
        if not weighted:
            out, into = (each and each._replace(weights=None) for each in (old.out, old.into))
            assert out is not None
            old = replace(old, out=out, into=into, weight_range=UNIT_WEIGHTS)
        return self._view(old, self._adjacency.masks)

    def _view(self, contents: Contents, masks: list[Any] | None) -> "Graph":
        view = Graph(contents)
        view._origin = self._origin
        if masks is not None:
            view._hold().adjacency = guarded(
                Adjacency, contents.out, contents.into, masks, contents.home
            )
        return view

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
        """Return a view of the graph that has the same vertices and only some of the edges.

        The view is a `Graph` with the same rows, and every algorithm accepts it. No edge is copied,
        because the view keeps one bit for each arc. For n vertices and m arcs it takes at most 32 n
        + m / 4 bytes, or twice that if the graph is directed. An edge is kept if it meets all of
        the conditions that are given.

        Parameters
        ----------
        vertices : array of bool, optional
            A flag for each row. An edge is kept if both of its ends are flagged. The other vertices
            stay in the view, without edges.
        min_weight, max_weight : float, optional
            An edge is kept if its weight lies in this range, ends included. An unweighted edge
            weighs 1.
        predicate : callable, optional
            A function of three arrays `(u, v, w)`, which hold the rows of the ends and the weights
            of a batch of edges. It returns an array of bool that says which edges to keep. It sees
            each edge that meets the other conditions once, with `u < v` if the graph is undirected.
            `g.ids[u]` gives the ids.
        block_size : int
            The number of arcs whose bits are stored together, up to 1024. Larger blocks take less
            memory, and more time to decode. A view of a view, or of a compressed graph, uses the
            block size of that graph instead.
        **options
            `threads`, `progress` and `memory_limit`, as for an algorithm.

        Examples
        --------
        >>> from sage import Graph
        >>> g = Graph.from_edges([0, 1, 2], [1, 2, 3], [5, 1, 9])
        >>> g.filter(min_weight=2).m, g.filter(predicate=lambda u, v, w: u + v > 1).m
        (2, 2)
        """
        view = self._view(self._contents, None)
        view._hold().adjacency = _views.select(
            self, vertices, (min_weight, max_weight), predicate, block_size, options
        )
        return view

    def subgraph(self, ids: Id | Iterable[Id]) -> "Graph":
        """Copy some vertices, and the edges between them, into a new graph.

        The vertices keep their ids, but get new rows. Only the edges of these vertices are read.
        Unlike a view from `filter`, the new graph does not depend on this one.

        Parameters
        ----------
        ids : id or iterable of ids
            The vertices to keep.

        Examples
        --------
        >>> from sage import Graph
        >>> Graph.from_edges([1, 2, 3], [2, 3, 4]).subgraph([1, 2, 4])
        <Graph: 3 vertices, 1 edges, undirected>
        """
        return Graph(_subgraph.induced(self._contents, self._adjacency, self.rows(ids)))

    def _header(self) -> bytes:
        """The first page of the file, which holds all of its checksums."""
        return guarded(self._home.images[0].data[:PAGE].tobytes)

    def _reference(self) -> tuple[Any, ...]:
        """The arguments with which `_reopen` opens this graph's file again."""
        pager = self._home.pager
        return self._path, self._header(), None if pager is None else pager.cache

    def __reduce__(self) -> tuple[Any, ...]:
        """A graph is pickled as the path of its file. If it has none, its bytes are pickled."""
        if self._path is not None:
            return _reopen, self._reference()
        if self._reverse_of is not None:
            return _reopen_reversed, self._reverse_of
        with io.BytesIO() as file, Workspace() as workspace:
            self._copy(file, self._contents.out.block_size, workspace)
            return _from_bytes, (file.getvalue(),)


def open(
    path: PathLike,
    placement: Request = "mmap",
    *,
    check: str = "auto",
    threads: int | None = None,
    memory_limit: Size = None,
    cache: Size = None,
) -> Graph:
    """Open a .sgr file, Sage's own format, by mapping it read-only.

    The file may be larger than DRAM. To read any other format, use `read` or `convert`.

    Parameters
    ----------
    path : str or path
        The .sgr file.
    placement : str or list of paths
        Where the graph's bytes are to lie.

        - "mmap" maps the file where it is.
        - "dram" copies it into DRAM.
        - "node:N" copies it to NUMA node N.
        - "interleave" copies it into DRAM, spread over the sockets.
        - "replicate" puts one copy in the DRAM of each socket.
        - A list of paths names one replica file for each socket, as `replicate` writes them.
    check : {"auto", "full", "quick"}
        How much of the file to check now. "full" reads every byte, to check the checksums and the
        structure. "quick" checks the header, and leaves each block of the file to be checked when
        it is first used. "auto" makes a full check of a file of up to 16 MiB, and a quick check of
        a larger one.

        A file from an earlier release has no checksums for its blocks. A quick check then reads its
        index and trusts the rest, and "auto" makes a full check if the file takes up to a quarter
        of the available memory.
    threads : int, optional
        The number of threads that check the file. By default, all that the process may use.
    memory_limit : int or str, optional
        The most DRAM that a placement may take for its copies, in bytes or as text such as "2G".
    cache : int or str, optional
        The amount of DRAM, such as "8G", in which the graph keeps parts of a file that is not in
        memory. By default, a file that is larger than memory gets whatever each algorithm leaves
        free, and any other file gets no cache. With 0, algorithms always read through the mapping.

    Returns
    -------
    Graph
        The graph in the file.

    Raises
    ------
    FileError
        If the file cannot be read.
    FormatError
        If the file is damaged, or is not a .sgr file.
    PlacementError
        If this machine cannot provide the placement.
    """
    return Graph(_store.open_file(path, check, threads, placement, memory_limit, cache), path)


def replicate(source: PathLike, destinations: Sequence[PathLike]) -> None:
    """Check a .sgr file and copy it, so that each socket can read from its own persistent memory.

    To use the copies, give their paths to `open` as the `placement`.

    Parameters
    ----------
    source : str or path
        The .sgr file to copy.
    destinations : list of paths
        The files to write, one on the persistent memory of each socket.
    """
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


def _reopen_reversed(*reference: Any) -> Graph:
    return _reopen(*reference).reverse()


def _from_bytes(data: bytes) -> Graph:
    return Graph(_store.from_file(io.BytesIO(data)))
