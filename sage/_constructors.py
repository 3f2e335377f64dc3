"""The ways to make a Graph from what is in the caller's memory."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self, TypedDict, Unpack

from numpy.typing import ArrayLike

from ._arguments import Size
from ._errors import InputError
from .storage import _store
from .storage._contents import Contents, EdgeStream
from .storage.builder import _arrays, _frames
from .storage.builder._workspace import Workspace


class BuildOptions(TypedDict, total=False):
    duplicates: str
    threads: int | None
    memory_limit: Size


class Constructors:
    def __init__(self, _contents: Contents) -> None:
        raise NotImplementedError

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
        """Build a graph with an edge from each u[i] to v[i]. Self-loops are dropped.

        Parameters
        ----------
        u, v : arrays of integers or of strings
        weights : array of finite numbers, optional
        directed : bool
        n : int, optional
            Declares the vertices 0..n-1. By default they are the ids that appear.
        duplicates : {"min", "max", "sum", "error"}
            What becomes of a repeated edge's weights.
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
        """A graph on 0..n-1 in which vertex i has arcs to targets[offsets[i]:offsets[i + 1]].

        With 32-bit targets in strictly rising rows, and no self-loops, the arrays are not copied,
        and must not be changed afterwards. Anything else is tidied into a copy.

        By default the graph is undirected if every arc has a reverse of the same weight.
        `directed=False` adds the reverses that are missing.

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
        """A graph with an arc from i to j for each stored entry [i, j], explicit zeros included.

        As `from_csr`, on the matrix's CSR form; repeated entries add up, as they do in SciPy.
        The values are the weights, unless they are boolean or `weighted` is False.
        """
        if not hasattr(matrix, "tocsr"):
            raise InputError(f"from_scipy takes a SciPy sparse array, not {type(matrix).__name__}")
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
        csr = matrix.tocsr()
        if directed is False and not csr.has_canonical_format:
            csr = csr.copy()
            csr.sum_duplicates()
        weighted = csr.dtype != bool if weighted is None else weighted
        arrays = (csr.indptr, csr.indices[: csr.nnz], csr.data[: csr.nnz] if weighted else None)
        duplicates = "min" if directed is False else "sum"  # [i, j] and [j, i] are one edge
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
        **options: Unpack[BuildOptions],
    ) -> Self:
        """A graph from an Arrow table or stream of edges, or anything that exports one.

        `columns` are the source, the target and perhaps the weight. By default they are found by
        their names, as in a CSV file.
        """
        return cls._build(_frames.arrow_table_edges(table, columns, weighted), directed, options)

    @classmethod
    def from_pandas(
        cls,
        frame: Any,
        columns: Sequence[str | int] | None = None,
        directed: bool = False,
        *,
        weighted: bool | None = None,
        **options: Unpack[BuildOptions],
    ) -> Self:
        """As `from_arrow`, from a DataFrame."""
        return cls._build(_frames.pandas_edges(frame, columns, weighted), directed, options)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        weight: str | None = "weight",
        **options: Unpack[BuildOptions],
    ) -> Self:
        """Nodes are all integers or all strings. If any edge has `weight`, the rest weigh 1."""
        return cls._build(_frames.networkx_edges(graph, weight), None, options)

    @classmethod
    def _build(cls, edges: EdgeStream, directed: bool | None, options: BuildOptions) -> Self:
        edges = edges if directed is None else replace(edges, directed=bool(directed))
        return cls(_store.build(edges, None, Workspace(None, **options)))
