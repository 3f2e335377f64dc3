"""A graph's edges on their way out: as a stream of batches, and as SciPy's or NetworkX's graph."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..engine.layouts import arcs
from ..engine.layouts.adjacency import Adjacency
from .ids._ids import Ids

# The arrays u, v and w. The last is None if the weights were not asked for.
EdgeBatch: TypeAlias = tuple[NDArray[Any], NDArray[Any], Any]


def in_rows(
    adjacency: Adjacency, n: int, size: int, one_way: bool, weights: bool
) -> Iterator[EdgeBatch]:
    """Batches of 1 to `size` arcs. With `one_way`, only the arcs that lead to a larger row."""
    for u, v, w in arcs.batches(adjacency, 0, n, weights, size=size):
        if one_way:
            once = u < v
            u, v = u[once], v[once]
            w = w[once] if weights else None
        # The engine cuts a compressed or filtered row only between blocks, so it may give more.
        for start in range(0, len(u), size):
            cut = slice(start, start + size)
            yield u[cut], v[cut], w[cut] if weights else None


def in_ids(batches: Iterable[EdgeBatch], ids: Ids, one_way: bool) -> Iterator[EdgeBatch]:
    """Translate the batches from rows to ids. With `one_way`, the smaller id comes first."""
    for u, v, w in batches:
        if one_way:
            u, v = ids.smaller_first(u, v)
        yield ids.at(u), ids.at(v), w


def to_scipy(batches: Iterable[EdgeBatch], degrees: NDArray[np.int64]) -> Any:
    """Build a CSR array. `batches` must give every arc in order, by rows and not ids."""
    import scipy.sparse

    n = len(degrees)
    offsets = np.append(0, degrees.cumsum())
    count = int(offsets[-1])
    index = np.int32 if max(n, count) <= np.iinfo(np.int32).max else np.int64
    heads = np.empty(count, index)
    weights = np.empty(count)
    start = 0
    for _, v, w in batches:
        end = start + len(v)
        heads[start:end] = v
        weights[start:end] = w
        start = end
    return scipy.sparse.csr_array((weights, heads, offsets.astype(index)), shape=(n, n))


def to_networkx(batches: Iterable[EdgeBatch], ids: NDArray[Any], directed: bool) -> Any:
    """Build a NetworkX graph. `batches` must give every edge, by rows and not ids."""
    import networkx

    result = networkx.empty_graph(ids.tolist(), networkx.DiGraph if directed else networkx.Graph)
    for u, v, w in batches:
        ends = (ids[u].tolist(), ids[v].tolist())
        if w is None:
            result.add_edges_from(zip(*ends, strict=True))
        else:
            result.add_weighted_edges_from(zip(*ends, w.tolist(), strict=True))
    return result
