"""Connected components straight from files of edges."""

import math
import time
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import PathLike, real
from ..._errors import InputError
from ...engine._call import Usage, bytes_read, call
from ...engine.kernels import connectivity
from ...graph import Graph
from ...reading import _shards
from ...reading._options import Options, ReadOptions
from ...storage._contents import Batch, EdgeStream, Report
from ...storage.builder._arrays import without_edges
from ...storage.builder._workspace import UNSAID, Workspace
from ...storage.ids._ids import MAX_VERTICES, Ids
from ...storage.ids._numbering import Numbering, Space
from ._connected_components import ComponentsResult


class _Sets:
    """Union-find on a growing number of members."""

    def __init__(self, workspace: Workspace) -> None:
        self.parent, self._workspace = np.empty(0, np.uint32), workspace

    def hold(self, count: int) -> None:
        if count > (held := len(self.parent)):
            room = min(max(count, held + held // 2), MAX_VERTICES)
            self._workspace.allowance.require(8 * room, "the labels")
            self.parent = np.concatenate([self.parent, np.arange(held, room, dtype=np.uint32)])

    def unite(self, u: NDArray[Any], v: NDArray[Any]) -> None:
        ends = (np.ascontiguousarray(each, np.uint32) for each in (u, v))
        call(connectivity.unite_pairs, self.parent, *ends, threads=self._workspace.threads)


class _Members:
    """Gives each id one number, where the reader numbers several spaces of ids separately.

    The ids of the first space keep the numbers that they have.
    """

    def __init__(self) -> None:
        self.count = 0
        self.by_space: dict[Space, NDArray[np.uint32] | None] = {}

    def of(self, space: Space, numbers: NDArray[np.uint32]) -> NDArray[np.uint32]:
        top = int(numbers.max()) + 1
        if not self.by_space.keys() - {space}:
            self.by_space[space], self.count = None, max(self.count, top)
            return numbers
        self.by_space = {each: self.listed(each) for each in self.by_space}
        if top > len(known := self.listed(space)):
            more = max(top - len(known), len(known) // 2)
            fresh = np.arange(self.count, self.count + more, dtype=np.uint32)
            known, self.count = np.concatenate([known, fresh]), self.count + more
        self.by_space[space] = known
        return known[numbers]

    def listed(self, space: Space) -> NDArray[np.uint32]:
        known = self.by_space.get(space, np.empty(0, np.uint32))
        return np.arange(self.count, dtype=np.uint32) if known is None else known


def stream_components(
    source: PathLike, min_weight: float | None = None, **options: Unpack[ReadOptions]
) -> ComponentsResult:
    """Find the connected components of a file of edges in one pass, without building a graph.

    The edges are neither held in memory nor written to disk, so the memory depends only on the
    number of vertices. The direction of the edges is ignored.

    Parameters
    ----------
    source : str or path
        Any source that `convert` accepts, such as a file or a folder of files.
    min_weight : float, optional
        Only the edges that weigh at least this much join their ends. The ends of the other edges
        still count as vertices. A repeated edge joins its ends if any of its weights is enough.
    **options
        The options that say how to read the source, as for `convert`.

    Returns
    -------
    ComponentsResult
        The components. The result's `graph` has the ids of the vertices and the `Graph.report` of
        the reading, but it has no edges.

    Examples
    --------
    >>> from sage import stream_components
    >>> import pathlib
    >>> _ = pathlib.Path("pairs.csv").write_text("u,v,weight\\na,b,0.9\\nb,c,0.2\\n")
    >>> stream_components("pairs.csv", min_weight=0.5).to_dict()
    {'a': 'a', 'b': 'a', 'c': 'c'}
    """
    least = None if min_weight is None else real("min_weight", min_weight, -math.inf, math.inf)
    start, read_before, settings = time.perf_counter(), bytes_read(), Options(**options)
    with Workspace(None, UNSAID, settings.threads, None, settings.memory_limit) as workspace:
        edges = _shards.edges(source, settings, workspace)
        if least is not None and not edges.weighted:
            raise InputError(
                "min_weight needs weights, and the source is read without any; name their column "
                "in columns= (--columns)"
            )
        ids, sets, read, peak = _link(edges, least, workspace)
        label = sets.parent[: ids.n]
        count, _ = call(connectivity.flatten, label, threads=settings.threads)
    g = Graph(without_edges(ids, edges.ledger.report(Report(read, 0, 0))))
    usage = Usage(time.perf_counter() - start, peak, (g._hold(),), bytes_read() - read_before)
    return ComponentsResult(g, usage, label, count)


def _link(
    edges: EdgeStream, least: float | None, workspace: Workspace
) -> tuple[Ids, _Sets, int, int]:
    """The ids, their sets by row, the edges read, and the bytes that the sets took."""
    sets, members, numbering, read = _Sets(workspace), _Members(), Numbering(edges, workspace), 0
    if edges.ids is not None:
        sets.hold(edges.ids.n)
        rank = edges.ids.ranks_of_rows
        batches = (
            (rank(b.tails), rank(b.heads), b.weights) for b in edges.batches if isinstance(b, Batch)
        )
    else:
        batches = (
            (members.of(*u), members.of(*v), w) for u, v, w in numbering.batches(edges.batches)
        )
    for u, v, w in batches:
        sets.hold(members.count)
        kept = slice(None) if least is None or w is None else w >= least
        sets.unite(u[kept], v[kept])
        read += len(u)
    if edges.ids is not None:
        return edges.ids.rising, sets, read, sets.parent.nbytes
    ids, row_of, starts = numbering.finish()
    workspace.allowance.require(16 * members.count + 8 * ids.n, "the labels")
    row_of_member, by_row = np.zeros(members.count, np.uint32), _Sets(workspace)
    for (space, first), end in zip(
        starts.items(), [*starts.values(), len(row_of)][1:], strict=True
    ):
        known = members.listed(space)[: end - first]
        row_of_member[known] = row_of[first : first + len(known)]
    by_row.hold(ids.n)
    by_row.unite(row_of_member, row_of_member[sets.parent[: members.count]])
    return ids, by_row, read, 3 * row_of_member.nbytes + row_of.nbytes + by_row.parent.nbytes
