"""Building the subgraph that some vertices induce. Only their own neighbours are read."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..engine.layouts import arcs
from ..engine.layouts.adjacency import Adjacency
from . import _store
from ._contents import Batch, Contents, EdgeStream, Item, Vertices
from .builder._workspace import Workspace

_STEP = 1 << 16  # arcs that are gathered before the builder takes them


def induced(graph: Contents, adjacency: Adjacency, rows: NDArray[np.uint32]) -> Contents:
    rows, directed, weighted = (
        np.unique(rows),
        graph.into is not None,
        graph.out.weights is not None,
    )

    def inside(parts: list[tuple[NDArray[np.uint32], ...]]) -> Batch:
        u, v, *w = map(np.concatenate, zip(*parts, strict=True))
        kept = (rows[rows.searchsorted(v) % len(rows)] == v) & (directed | (u < v))
        return Batch(graph.ids.at(u[kept]), graph.ids.at(v[kept]), w[0][kept] if w else None)

    def items() -> Iterator[Item]:
        yield Vertices(graph.ids.at(rows))
        parts, held = [], 0
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
            for batch in arcs.batches(adjacency, int(run[0]), int(run[-1]) + 1, weighted):
                parts.append(tuple(column.copy() for column in batch[: 2 + weighted]))
                if (held := held + len(batch[0])) >= _STEP:
                    yield inside(parts)
                    parts, held = [], 0
        if parts:
            yield inside(parts)

    return _store.build(EdgeStream(items(), directed, weighted), None, Workspace("16M"))
