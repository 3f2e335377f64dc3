"""Building the subgraph that some vertices induce. Only their own neighbours are read."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..engine._call import natively
from ..engine.kernels import views
from ..engine.layouts.adjacency import Adjacency
from . import _store
from ._contents import Batch, Contents, EdgeStream, Item, Vertices
from .builder._workspace import Workspace

_STEP = 1 << 16  # arcs that are read at a time


def induced(graph: Contents, adjacency: Adjacency, rows: NDArray[np.uint32]) -> Contents:
    rows, directed, weighted = (
        np.unique(rows),
        graph.into is not None,
        graph.out.weights is not None,
    )

    def items() -> Iterator[Item]:
        yield Vertices(graph.ids.at(rows))
        offsets = natively(views.neighbor_lists, adjacency, rows, False, True)[0]
        cuts = offsets[:-1].searchsorted(np.arange(_STEP, offsets[-1], _STEP))
        for part in np.split(rows, np.unique(cuts)):
            starts, v, w = natively(views.neighbor_lists, adjacency, part, weighted)
            u = np.repeat(part, np.diff(starts))
            kept = (rows[rows.searchsorted(v).clip(max=len(rows) - 1)] == v) & (directed | (u < v))
            yield Batch(
                graph.ids.at(u[kept]), graph.ids.at(v[kept]), None if w is None else w[kept]
            )

    return _store.build(EdgeStream(items(), directed, weighted), None, Workspace("16M"))
