"""The methods of Graph that build one from data in the caller's memory."""

from collections.abc import Callable, Sequence
from typing import Any, Self, TypedDict, Unpack, cast

from numpy.typing import ArrayLike

from .._arguments import Size
from .._errors import InputError
from ..reading._options import Options
from ..reading.tables import _networkx, _stream, _vertices
from ..storage import _store
from ..storage.builder import _arrays
from ..storage.builder._workspace import Workspace
from ._base import GraphBase


class BuildOptions(TypedDict, total=False):
    duplicates: str
    threads: int | None
    memory_limit: Size


class FrameOptions(BuildOptions, total=False):
    ids: str
    bipartite: bool | None
    vertices: Any
    bad_rows: str
    missing: Sequence[str] | None
    normalize: bool | None


class _UnlessStated(int):
    """A default that prints as False. A frame can overrule it, but not a False from the caller."""

    def __repr__(self) -> str:
        return "False"


_UNLESS_STATED = cast(bool, _UnlessStated())


class Constructors(GraphBase):
    @classmethod
    def from_edges(
        cls,
        u: ArrayLike,
        v: ArrayLike,
        weights: ArrayLike | None = None,
        directed: bool = False,
        n: int | None = None,
        **options: Unpack[BuildOptions],
    ) -> Self:
        """Build a graph that has an edge from each `u[i]` to `v[i]`.

        Self-loops are dropped, and repeated edges are merged.

        Parameters
        ----------
        u, v : array of int or of str
            The ids of the two ends of each edge.
        weights : array of numbers, optional
            The weight of each edge, which must be finite. By default the graph is unweighted.
        directed : bool
            Whether each edge goes only from `u[i]` to `v[i]`.
        n : int, optional
            If this is given, the vertices are the integers from 0 to n - 1, even those without
            edges. By default they are the ids that appear in `u` and `v`.
        duplicates : {"min", "max", "sum", "count", "error"}, default "min"
            The weight that a repeated edge gets: the least, the greatest or the sum of its weights,
            or the number of times that it appears. With "error", a repeated edge raises an error.
        threads : int, optional
            The number of threads. By default, all that the process may use.
        memory_limit : int or str, optional
            The most DRAM to use, in bytes or as text such as "2G". The call raises
            `OutOfMemoryError` if it needs more.
        """
        workspace = Workspace(None, **options)
        return cls(_arrays.from_edges(u, v, weights, bool(directed), n, workspace))

    @classmethod
    def from_csr(
        cls,
        offsets: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        directed: bool | None = None,
        **options: Unpack[BuildOptions],
    ) -> Self:
        """Build a graph from arrays in compressed sparse row (CSR) form, without a copy if it can.

        The vertices are the integers from 0 to n - 1. Vertex i has an arc to each vertex in
        `targets[offsets[i]:offsets[i + 1]]`.

        The graph uses the arrays where they lie if the targets are 32-bit integers, each vertex's
        targets rise strictly, and there are no self-loops. You must not change the arrays
        afterwards. Any other input is sorted and cleaned into a copy.

        Parameters
        ----------
        offsets : array of int
            The n + 1 positions in `targets` at which each vertex's arcs start, and the last one's
            end.
        targets : array of int
            The vertex that each arc points to.
        weights : array of numbers, optional
            The weight of each arc. By default the graph is unweighted.
        directed : bool, optional
            By default the graph is undirected if every arc has a reverse of the same weight, and is
            directed otherwise. False adds the reverse arcs that are missing.
        **options
            `duplicates`, `threads` and `memory_limit`, as for `from_edges`.

        Examples
        --------
        >>> from sage import Graph
        >>> Graph.from_csr([0, 1, 2, 2], [1, 2])
        <Graph: 3 vertices, 2 edges, directed>
        """
        workspace = Workspace(None, **options)
        directed = None if directed is None else bool(directed)
        return cls(_arrays.from_csr(offsets, targets, weights, directed, workspace))

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        directed: bool | None = None,
        *,
        weighted: bool | None = None,
        threads: int | None = None,
        memory_limit: Size = None,
    ) -> Self:
        """Build a graph from a SciPy sparse adjacency matrix.

        Each stored entry `[i, j]` becomes an arc from vertex i to vertex j, even if its value is
        zero, unless it only fills out a block of a BSR matrix.
        Repeated entries are added up, as they are in SciPy. The graph may share the matrix's
        arrays, as `from_csr` describes, so you must not change the matrix afterwards.

        Parameters
        ----------
        matrix : SciPy sparse array or matrix
            The adjacency matrix, which must be square.
        directed : bool, optional
            By default the graph is undirected if the matrix is symmetric. False adds the reverse
            arcs that are missing.
        weighted : bool, optional
            Whether the matrix's values become weights. By default they do, unless they are boolean.
        threads, memory_limit : optional
            These are as for `from_edges`.
        """
        if not hasattr(matrix, "tocsr"):
            raise InputError(f"from_scipy takes a SciPy sparse array, not {type(matrix).__name__}")
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
        csr = matrix.tocsr()
        if getattr(matrix, "blocksize", (1, 1)) != (1, 1):  # Zeros fill out its blocks.
            csr.eliminate_zeros()
        if directed is False and not csr.has_canonical_format:
            csr = csr.copy()
            csr.sum_duplicates()
        weighted = csr.dtype != bool if weighted is None else weighted
        arrays = (csr.indptr, csr.indices[: csr.nnz], csr.data[: csr.nnz] if weighted else None)
        duplicates = "sum" if weighted and directed is not False else "min"  # [i, j] may be [j, i]
        return cls.from_csr(
            *arrays, directed, duplicates=duplicates, threads=threads, memory_limit=memory_limit
        )

    @classmethod
    def from_arrow(
        cls,
        table: Any,
        columns: Sequence[str | int] | None = None,
        directed: bool | None = None,
        *,
        weighted: bool | None = None,
        **options: Unpack[FrameOptions],
    ) -> Self:
        """Build a graph from an Arrow table that has one edge in each record.

        Parameters
        ----------
        table : Arrow table or stream
            The edges. Any object that exports an Arrow stream is accepted.
        columns : sequence of str or int, optional
            The names, or the numbers from 0, of the source column, the target column and,
            optionally, the weight column. By default they are recognised by their names, as in a
            CSV file.
        directed : bool, optional
            Whether the edges have a direction. By default they have none, unless a column of the
            table says so.
        weighted : bool, optional
            Whether to read weights. By default they are read if a weight column is found.
        **options
            ``ids``, `bipartite`, `vertices`, `bad_rows`, `missing`, `normalize`, `duplicates`,
            `threads` and `memory_limit`, as for `sage.convert`.
        """
        said = {"columns": columns, "directed": directed, "weighted": weighted}
        return cls._from_frame(table, "from_arrow", said | dict(options))

    @classmethod
    def from_pandas(
        cls,
        frame: Any,
        columns: Sequence[str | int] | None = None,
        directed: bool = _UNLESS_STATED,
        *,
        weighted: bool | None = None,
        **options: Unpack[FrameOptions],
    ) -> Self:
        """Build a graph from a pandas or Polars DataFrame that has one edge in each record.

        Parameters
        ----------
        frame : DataFrame
            The edges. A frame from Polars needs its version 1.3 or later. The named levels of a
            pandas index can be read as columns, which are numbered after the frame's own.
        columns, directed, weighted : optional
            These are as for `from_arrow`.
        **options
            The options are those of `from_arrow`.
        """
        asked = None if directed is _UNLESS_STATED else directed
        said = {"columns": columns, "directed": asked, "weighted": weighted}
        return cls._from_frame(frame, "from_pandas", said | dict(options))

    @classmethod
    def _from_frame(cls, frame: Any, caller: str, said: dict[str, Any]) -> Self:
        from ..reading.tables import _frames  # which imports pyarrow

        building = {key: said.pop(key) for key in BuildOptions.__annotations__ if key in said}
        workspace, options = Workspace(None, **building), Options(**said)
        edges = _stream.read_typed(_frames.table_of(frame, caller), options)
        edges = _stream.as_asked(edges, options, _vertices.declared(edges, options))
        return cls(_store.build(edges, None, workspace))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        weight: str | None = "weight",
        *,
        names: Callable[[Any], int | str] | None = None,
        **options: Unpack[BuildOptions],
    ) -> Self:
        """Build a graph from a NetworkX graph. It is directed if that graph is.

        Parameters
        ----------
        graph : networkx.Graph
            The graph to copy. Its nodes become the ids, so they must be all integers or all
            strings, unless `names` is given.
        weight : str or None
            The edge attribute that holds the weights. If only some edges have it, the others weigh
            1. If no edge has it, or this is None, the graph is unweighted.
        names : callable, optional
            A function, such as `str`, that turns each node into an id of its own.
        **options
            `duplicates`, `threads` and `memory_limit`, as for `from_edges`.
        """
        edges = _stream.as_asked(
            _networkx.networkx_edges(graph, weight, names), Options(normalize=False)
        )
        return cls(_store.build(edges, None, Workspace(None, **options)))
