"""A sample of the neighbourhood of some vertices."""

from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, integer
from ..._errors import InputError
from ...engine._call import Options, call
from ...engine.kernels import neighborhoods
from ...graph import Graph, Id, require_graph
from .._checks import weight_bound
from .._declaration import SEED, USE_WEIGHTS, Algorithm, Flag, declare
from .._result import Column, Result, result
from .._summary import Summary

_ALL = -1
_MOST_ROOM = 1 << 19  # vertices that get room before they are found


@result
class SampleResult(Result):
    """A sample of the vertices and edges around some seeds.

    Its table has a line for each edge, from the neighbour to the vertex that sampled it.

    Attributes
    ----------
    vertices : uint32 array
        The rows of the seeds, as they were given, and then those of the other vertices, each once,
        in the order in which they were found.
    edge_index : int64 array of shape (2, k)
        The k edges, as positions in `vertices`. Edge i leads from the neighbour `edge_index[0, i]`
        to the vertex `edge_index[1, i]` that sampled it, which is the way that PyTorch Geometric
        passes messages.
    vertices_by_hop : tuple of int
        The number of seeds, and then of the vertices that each hop added.
    edges_by_hop : tuple of int
        The number of edges that each hop added.
    """

    vertices: NDArray[np.uint32]
    edge_index: NDArray[np.int64]
    vertices_by_hop: tuple[int, ...]
    edges_by_hop: tuple[int, ...]
    _seeds: NDArray[np.uint32]
    _fanouts: tuple[int, ...]
    _weighted: bool

    def to_dict(self) -> dict[Any, Any]:
        """Return a dict from the id of each vertex to the ids of the neighbours that it sampled."""
        sampled: dict[Any, list[Any]] = {id: [] for id in self.graph.ids_at(self.vertices).tolist()}
        for neighbour, vertex in self._records():
            sampled[vertex].append(neighbour)
        return sampled

    def __getitem__(self, key: Any) -> Any:
        """Return the ids of the neighbours that a vertex sampled."""
        return self.to_dict()[key]

    def _columns(self) -> list[Column]:
        u, v = self.vertices[self.edge_index]
        return [Column("source", u, True), Column("target", v, True)]

    def _summary(self) -> Summary:
        sizes = {"sampled_vertices": len(self.vertices), "sampled_edges": self.edge_index.shape[1]}
        return sizes | {"weights_used": self._weighted}


@declare(
    Algorithm(
        name="sample_neighbors",
        family="neighborhoods",
        summary="Sample a few neighbours of some vertices, and of those in turn.",
        returns="`vertices`, `edge_index`",
        work="A",
        depth="A",
        ceilings=(45, 35),
        caveat="By weight, a vertex may cost its degree, if most of its edges weigh far less than "
        "the heaviest in the graph.",
        memory=None,
        flags={
            "seeds": Flag("A vertex to sample around. Repeat the flag for more.", "source", "ids"),
            "fanouts": Flag(
                "The neighbours to take for each vertex. Repeat the flag for each hop.",
                "fanout",
                "counts",
            ),
            "weighted": USE_WEIGHTS,
            "seed": SEED,
        },
    )
)
def sample_neighbors(
    g: Graph,
    seeds: Id | Iterable[Id],
    fanouts: int | Iterable[int],
    seed: int = 0,
    *,
    weighted: bool = False,
    **options: Unpack[Options],
) -> SampleResult:
    """Sample the neighbourhood of some vertices, as a batch for training a graph network.

    In the first hop, each seed draws some of its neighbours, without replacement. In each later
    hop, so does every vertex that the hop before found for the first time. A vertex of high degree
    costs only what it draws. In a directed graph, a vertex's neighbours are those that it points
    to. To sample those that point to it, pass `g.reverse()`.

    Parameters
    ----------
    seeds : id or iterable of ids
        The vertices to start from.
    fanouts : iterable of int
        For each hop, the most neighbours that a vertex draws. With -1 it takes all of them.
    seed : int
        The seed of the random choices. The same seed gives the same sample with any number of
        threads, so give each batch another.
    weighted : bool
        Whether each draw picks among the remaining neighbours in proportion to their weights. An
        edge of weight 0 is then never drawn, and no weight may be negative.

    Examples
    --------
    >>> from sage import Graph, sample_neighbors
    >>> g = Graph.from_edges([0, 0, 1], [1, 2, 3], directed=True)
    >>> batch = sample_neighbors(g, [0], [5, 5])
    >>> batch.vertices.tolist(), batch.edge_index.tolist()
    ([0, 1, 2, 3], [[1, 2, 3], [0, 0, 1]])
    """
    require_graph(g)
    if isinstance(fanouts, str | bytes):
        raise InputError(f"fanouts must be a list of integers, not {fanouts!r}")
    listed: Any = fanouts if np.iterable(fanouts) else [fanouts]
    counts = [integer("a fan-out", each, _ALL) for each in listed]
    rows, weighted = g.rows(seeds), bool(weighted) and g.weighted
    heaviest = weight_bound(g, "sample_neighbors") if weighted else 0.0
    levels, degree = [len(rows)], g.arcs // max(1, g.n)
    for count in counts:
        levels.append(min(g.n, levels[-1] * (degree if count == _ALL else min(count, degree))))
    arguments = (
        rows,
        counts,
        heaviest,
        check_seed(seed),
        sum(levels[:-1]),
        min(sum(levels), _MOST_ROOM),
    )
    (vertices, edges, *by_hop), usage = call(
        neighborhoods.sample_neighbors, g, *arguments, **options
    )
    hops = tuple(by_hop[0]), tuple(by_hop[1])
    return SampleResult(g, usage, vertices, edges, *hops, rows, tuple(counts), weighted)
