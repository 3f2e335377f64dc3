"""Random walks."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from ..._arguments import check_seed, integer, real
from ...engine._call import Options, call, check_options
from ...engine.kernels import neighborhoods
from ...graph import NONE, Graph, Id, require_graph
from .._checks import weight_bound
from .._declaration import SEED, USE_WEIGHTS, Algorithm, Flag, declare
from .._result import Column, Result, result
from .._summary import Summary

_LONGEST = 2**31
_BATCH_STEPS = 1 << 24  # which take 64 MiB


@result
class WalksResult(Result):
    """Some random walks.

    Its table has a line for each walk, and a column for each step. `top` gives the vertices that
    the walks visit most often.

    Attributes
    ----------
    walks : uint32 array of shape (starts, length + 1)
        The rows that each walk visits, with its start in column 0. A walk that reaches a vertex
        that it cannot leave has `NONE` in all its later columns.
    """

    walks: NDArray[np.uint32]
    _starts: NDArray[np.uint32]
    _weighted: bool

    def to_dict(self) -> dict[Any, Any]:
        """Return a dict from the number of each walk, from 0, to the list of its ids."""
        return {number: self[number] for number in range(len(self.walks))}

    def __getitem__(self, key: Any) -> Any:
        """Return the ids along the walk that has this number."""
        walk = self.walks[integer("the number of a walk", key, 0, len(self.walks) - 1)]
        return self.graph.ids_at(walk[walk != NONE]).tolist()

    def _columns(self) -> list[Column]:
        return [Column(f"step_{step}", rows, True) for step, rows in enumerate(self.walks.T)]

    def _ranked_columns(self) -> list[Column]:
        rows, visits = np.unique(self.walks[self.walks != NONE], return_counts=True)
        return [Column("vertex", rows, True), Column("visits", visits)]

    def _summary(self) -> Summary:
        stopped = int(np.count_nonzero(self.walks[:, -1] == NONE))
        return {"walks": len(self.walks), "stopped_early": stopped, "weights_used": self._weighted}


@declare(
    Algorithm(
        name="random_walks",
        family="neighborhoods",
        summary="Take a random walk from each of some vertices.",
        returns="`walks`",
        work="s l",
        depth="l + log n",
        ceilings=(100, 90),
        caveat="With weights, `p` or `q`, a step may cost the degree of its vertex, if most of "
        "the choices there are far less likely than the likeliest could be.",
        memory=None,
        flags={
            "starts": Flag(
                "A vertex to start a walk from. Repeat the flag for more.", "source", "ids"
            ),
            "length": Flag("The number of steps in each walk."),
            "p": Flag("A higher value makes a step straight back less likely."),
            "q": Flag("A higher value keeps a walk nearer to the vertex before."),
            "weighted": USE_WEIGHTS,
            "seed": SEED,
        },
    )
)
def random_walks(
    g: Graph,
    starts: Id | Iterable[Id],
    length: int,
    p: float = 1.0,
    q: float = 1.0,
    seed: int = 0,
    *,
    weighted: bool = False,
    **options: Unpack[Options],
) -> WalksResult:
    """Take a random walk from each of some vertices, as DeepWalk and node2vec do.

    Each step follows one of the arcs that leave the walk's vertex. By default they are all equally
    likely. For more walks than memory holds, use `walk_batches`.

    Parameters
    ----------
    starts : id or iterable of ids
        The vertex at which each walk starts. Repeat a vertex for several walks from it.
    length : int
        The number of steps in each walk, which therefore lists one more vertex than this.
    p, q : float, above 0
        The biases of node2vec. The chance of a step back to the vertex before is divided by `p`.
        That of a step to a vertex that the one before does not point to is divided by `q`.
    seed : int
        The seed of the random choices. The same seed gives the same walks with any number of
        threads.
    weighted : bool
        Whether the chance of each step is also in proportion to its weight. No weight may then be
        negative.

    Examples
    --------
    >>> from sage import Graph, random_walks
    >>> ring = Graph.from_edges([0, 1, 2], [1, 2, 0], directed=True)
    >>> random_walks(ring, [0, 2], 4).walks.tolist()
    [[0, 1, 2, 0, 1], [2, 0, 1, 2, 0]]
    """
    return _walker(g, length, p, q, seed, weighted, options)(starts, 0)


def walk_batches(
    g: Graph,
    starts: Iterable[Id],
    length: int,
    p: float = 1.0,
    q: float = 1.0,
    seed: int = 0,
    *,
    size: int | None = None,
    weighted: bool = False,
    **options: Unpack[Options],
) -> Iterator[WalksResult]:
    """Iterate over random walks in batches, so that they need not all be in memory.

    The batches hold, in order, exactly the walks that `random_walks` would give.

    Parameters
    ----------
    g : Graph
        The graph.
    starts : iterable of ids
        The vertex at which each walk starts. It may be a generator, which is read in batches.
    length, p, q, seed, weighted
        These are as for `random_walks`.
    size : int, optional
        The most walks in a batch. By default a batch takes about 64 MiB. If the graph is being read
        from a disk, larger batches need fewer reads for each walk.
    **options
        `threads`, `progress` and `memory_limit` apply to each batch.

    Yields
    ------
    WalksResult
        The walks of the next batch.

    Examples
    --------
    >>> from sage import generate, walk_batches
    >>> [batch.walks.shape for batch in walk_batches(generate.grid(3), range(9), 10, size=4)]
    [(4, 11), (4, 11), (1, 11)]
    """
    walk = _walker(g, length, p, q, seed, weighted, options)
    step = max(1, _BATCH_STEPS // (length + 1)) if size is None else integer("size", size, 1)

    def batches(rest: Any) -> Iterator[WalksResult]:
        is_array = isinstance(rest, np.ndarray)
        rest = rest.ravel() if is_array else iter(rest)
        for first in itertools.count(0, step):
            part = rest[first : first + step] if is_array else list(itertools.islice(rest, step))
            if not len(part):
                return
            yield walk(part, first)

    return batches([starts] if isinstance(starts, str) or not np.iterable(starts) else starts)


def _walker(
    g: Graph, length: int, p: float, q: float, seed: int, weighted: bool, options: Options
) -> Callable[[Any, int], WalksResult]:
    """Check the arguments. Returns a function of some starts, and of the number of their first."""
    require_graph(g)
    check_options(**options)
    length, seed = integer("length", length, 0, _LONGEST), check_seed(seed)
    p, q = real("p", p, 0, math.inf, "()"), real("q", q, 0, math.inf, "()")
    least, weighted = min(p, 1, q), bool(weighted) and g.weighted
    bias = (weight_bound(g, "random_walks") if weighted else 0.0, (least / p, least, least / q))

    def walk(starts: Any, first: int) -> WalksResult:
        rows = g.rows(starts)
        walks, usage = call(
            neighborhoods.random_walks, g, rows, length, *bias, seed, first, **options
        )
        return WalksResult(g, usage, walks, rows, weighted)

    return walk
