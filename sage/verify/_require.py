"""What the verifiers share: ways to read a graph's arcs, and to state an invariant.

A broken invariant raises an error that names a vertex or an arc that breaks it.
"""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import VerificationError
from ..engine.layouts import arcs
from ..graph import NONE, Graph

_Number = TypeVar("_Number", np.uint32, np.float64)


def require(holds: object, invariant: str) -> None:
    if not holds:
        raise VerificationError(f"{invariant}: not so")


def require_each(g: Graph, holds: NDArray[Any], invariant: str, *rows: NDArray[Any]) -> None:
    """Require every entry of `holds` to be true.

    With no `rows`, it has an entry for each vertex. With one array of rows, it has an entry for
    each of those vertices. With two, it has an entry for each arc between them.
    """
    if not holds.all():
        i = int(holds.argmin())
        require_none(g, [end[i] for end in rows] or [i], invariant)


def require_none(g: Graph, ends: list[int], invariant: str) -> None:
    """`ends` is the row that breaks the invariant, or the two of an arc; NONE if nothing does."""
    if ends[0] != NONE:
        ids = g.ids_at(ends).tolist()
        where = f"vertex {ids[0]!r}" if len(ids) == 1 else f"the edge from {ids[0]!r} to {ids[1]!r}"
        raise VerificationError(f"{invariant}: not so for {where}")


def require_by_row(g: Graph, **arrays: NDArray[Any]) -> None:
    for name, array in arrays.items():
        require(array.shape == (g.n,), f"{name} has one entry for each vertex")


def by_row(g: Graph, name: str, given: ArrayLike, dtype: type[_Number]) -> NDArray[_Number]:
    """An array of a result, in the form in which compiled code may read an entry for each row."""
    array = np.asarray(given)
    require_by_row(g, **{name: array})
    invariant = f"{name} holds values of {dtype.__name__}"
    require(array.dtype.kind in "iuf", invariant)
    with np.errstate(invalid="ignore", over="ignore"):
        exact: NDArray[_Number] = np.require(array, dtype, ["C_CONTIGUOUS", "ALIGNED"])
    if array.dtype != dtype:
        require_each(g, exact == array, invariant)
    return exact


def all_rows(g: Graph) -> NDArray[np.uint32]:
    return np.arange(g.n, dtype=np.uint32)


def named_by_least_id(g: Graph, label: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Rename classes that are named by their smallest rows, by the rows of their smallest ids."""
    if not g.reordered:
        return label
    least = np.full(g.n, g.n, np.uint32)
    np.minimum.at(least, label, g._id_map.ranks_of_rows(all_rows(g)))
    return g._id_map.rows_of_ranks(least[label])


def require_count(g: Graph, count: int, label: NDArray[np.uint32]) -> None:
    """Require `count` to be the number of classes, where each is named by one of its members."""
    require(count == np.count_nonzero(label == all_rows(g)), "`count` is the number of labels")


def all_arcs(g: Graph, weights: bool = False) -> Iterator[tuple[Any, Any, Any]]:
    """Every arc, as batches of (u, v, w) in rows. w is None unless `weights`."""
    return g.edge_batches(rows=True, both_ways=True, weights=weights)


def members(g: Graph, rows: NDArray[Any], name: str) -> NDArray[np.bool_]:
    """A list of distinct rows, as a mask."""
    require(rows.ndim == 1 and np.all((rows >= 0) & (rows < g.n)), f"{name} holds rows")
    mask = np.zeros(g.n, bool)
    mask[rows] = True
    require(mask.sum() == len(rows), f"no vertex is twice in {name}")
    return mask


def edge_keys(u: NDArray[Any], v: NDArray[Any]) -> NDArray[np.uint64]:
    keys: NDArray[np.uint64] = np.minimum(u, v).astype(np.uint64) << np.uint64(32)
    keys |= np.maximum(u, v).astype(np.uint64)
    return keys


def among(keys: NDArray[np.uint64], ordered: NDArray[np.uint64]) -> NDArray[np.bool_]:
    if not len(ordered):
        return np.zeros(len(keys), bool)
    found: NDArray[np.bool_] = ordered[ordered.searchsorted(keys) % len(ordered)] == keys
    return found


def require_edges(g: Graph, edges: NDArray[Any]) -> NDArray[np.uint64]:
    """Require these to be distinct edges of the graph, and return their keys in sorted order."""
    require(edges.shape[1:] == (2,) and np.all((edges >= 0) & (edges < g.n)), "edges holds rows")
    u, v = (np.ascontiguousarray(end, np.uint32) for end in edges.T)
    require_each(g, arcs.exist(g, u, v), "each edge is in the graph", u, v)
    keys = np.sort(edge_keys(u, v))
    require(np.all(keys[1:] != keys[:-1]), "no edge is listed twice")
    return keys
