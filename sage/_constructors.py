"""The ways to make a Graph from what is in the caller's memory."""

from collections.abc import Callable, Sequence
from typing import Any, Self, TypedDict, Unpack, cast

from numpy.typing import ArrayLike

from ._arguments import Size
from ._errors import InputError
from .storage import _store
from .storage._contents import Contents
from .storage.builder import _arrays
from .storage.builder._workspace import Workspace
from .tables import _networkx, _stream, _vertices
from .tables._options import TableOptions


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


class _UnlessStated(int):
    """A default of False that gives way to what a frame says, as a user's False does not."""

    def __repr__(self) -> str:
        return "False"


_UNLESS_STATED = cast(bool, _UnlessStated())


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
        duplicates : {"min", "max", "sum", "count", "error"}
            What becomes of a repeated edge's weights. "count" weighs it by how often it appears.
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
        """A graph from an Arrow table or stream of edges, or anything that exports one.

        `columns` are the source, the target and perhaps the weight. By default they are found by
        their names, as in a CSV file. `ids`, `bipartite`, `vertices`, `bad_rows`, `missing` and
        `duplicates` are as for `sage.convert`.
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
        """As `from_arrow`, from a DataFrame of pandas or of Polars."""
        asked = None if directed is _UNLESS_STATED else directed
        said = {"columns": columns, "directed": asked, "weighted": weighted}
        return cls._from_frame(frame, "from_pandas", said | dict(options))

    @classmethod
    def _from_frame(cls, frame: Any, caller: str, said: dict[str, Any]) -> Self:
        from .tables import _frames  # which imports pyarrow

        building = {key: said.pop(key) for key in BuildOptions.__annotations__ if key in said}
        workspace, options = Workspace(None, **building), TableOptions(**said)
        edges = _stream.read_table(_frames.table_of(frame, caller), options)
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
        """Nodes are all integers or all strings. If any edge has `weight`, the rest weigh 1.

        For any other nodes, `names` is a function, such as `str`, that gives each its own id.
        """
        edges = _stream.as_asked(_networkx.networkx_edges(graph, weight, names), TableOptions())
        return cls(_store.build(edges, None, Workspace(None, **options)))
