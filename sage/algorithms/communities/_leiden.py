"""Communities by the Leiden method."""

import math
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arguments import check_seed, choice, integer, real
from ..._errors import InputError, warn
from ..._lazy import cached_property
from ...engine._call import Options, call, holding
from ...engine.kernels import communities
from ...graph import Graph
from ...storage.builder._labels import rows_of_labels
from ...storage.builder._workspace import Workspace
from .._checks import require_one_weight, require_undirected
from .._declaration import SEED, USE_WEIGHTS, Algorithm, Flag, Memory, declare
from .._result import Column, Result, result
from .._summary import Summary, largest_classes

_TOTAL_BITS = 61  # Weights become integers, whose sum over all arcs has at most this many bits.
_LEAST_UNITS = 8  # A weight that becomes less than this is badly rounded.
_MOST_RUNS = 1000
_SORTING_BYTES = 32 << 20
_LABELS_BYTES = 24  # for each vertex, while labels are numbered
_ROUNDED_SHARE = 100  # It is an error if more than 1 / this of the edges are.


@result
class LeidenResult(Result):
    """A partition of the vertices into communities, each of which is connected.

    `to_dict` maps each vertex's id to the smallest id in its community.

    Attributes
    ----------
    label : uint32 array
        For each vertex, the row of the vertex that has the smallest id in its community.
    count : int
        The number of communities.
    modularity : float
        The modularity of the partition, at the resolution that was given. If the quality was "cpm",
        it is the modularity at a resolution of 1.
    """

    label: NDArray[np.uint32]
    count: int
    modularity: float
    _resolution: float  # the one at which `modularity` was computed
    _weighted: bool
    _goal: tuple[bool, float] | None = None  # whether the quality was "cpm", and the resolution
    _progress: tuple[int, bool] = (0, False)

    @property
    def iterations(self) -> int:
        """The number of times that the method was run."""
        return self._progress[0]

    @property
    def stable(self) -> bool:
        """Whether it was run with `until_stable`, and the last run changed nothing."""
        return self._progress[1]

    @cached_property
    def label_by_size(self) -> NDArray[np.uint32]:
        """For each vertex, the number of its community, from 0 for the largest to `count` - 1.

        Of two communities of one size, that with the smallest id comes first.
        """
        sizes = np.bincount(self.label)
        names = np.flatnonzero(sizes)
        order = np.lexsort((self.graph._id_map.ranks_of_rows(names), -sizes[names]))
        numbers = np.empty(len(sizes), np.uint32)
        numbers[names[order]] = np.arange(len(names))
        return numbers[self.label]

    def _columns(self) -> list[Column]:
        return self._by_vertex(Column("label", self.label, True))

    def _summary(self) -> Summary:
        return {
            "communities": self.count,
            "modularity": self.modularity,
            "weights_used": self._weighted,
            "largest_communities": largest_classes(self.graph, self.label),
        }


@declare(
    Algorithm(
        name="leiden",
        family="communities",
        summary="Find connected communities of high modularity, by the Leiden method.",
        returns="`label`, `count`, `modularity`",
        work="m log n",
        depth="m log n",
        ceilings=(40, 15),
        caveat="The bounds assume that the method merges communities over O(log n) levels, as it "
        "usually does. Threads share the edges of a large community, unless they lead to more "
        "than 2,048 others. One thread then handles them all, which sets the depth.",
        memory=Memory(48),
        needs_undirected=True,
        flags={
            "resolution": Flag("A higher value gives smaller communities."),
            "quality": Flag("Maximise modularity, or cpm (the constant Potts model)."),
            "weighted": USE_WEIGHTS,
            "seed": SEED,
            "iterations": Flag("Run this many times, each from the answer before."),
            "until_stable": Flag("Run again until a run changes nothing."),
        },
    )
)
def leiden(
    g: Graph,
    resolution: float = 1.0,
    quality: str = "modularity",
    weighted: bool = False,
    seed: int = 0,
    *,
    iterations: int = 2,
    start: ArrayLike | LeidenResult | None = None,
    until_stable: bool = False,
    **options: Unpack[Options],
) -> LeidenResult:
    """Partition the vertices into densely joined communities, by the Leiden method.

    Every community is connected.

    Parameters
    ----------
    resolution : float
        A higher value gives smaller communities. For "cpm", it is the least density that a
        community may have, measured as weight for each pair of its vertices. It should then be well
        below the weight of one edge.
    quality : {"modularity", "cpm"}
        The measure to maximise, which is modularity or the constant Potts model.
    weighted : bool
        Whether to use the weights, which must then not be negative.
    seed : int
        The seed of the random choices. The same seed gives the same answer with any number of
        threads.
    iterations : int
        The number of times to run the method. Each run starts from the answer of the one before,
        and usually gains less than that one did.
    start : array or LeidenResult, optional
        The partition to start from, as a label for each row. Labels may be integers or strings. An
        earlier result is matched by id, so it may be from another version of the graph, and a
        vertex that it lacks starts alone. By default every vertex starts alone.
    until_stable : bool
        Whether to ignore `iterations`, and run until a run changes nothing, or else 1,000 times.

    Examples
    --------
    >>> from sage import Graph, leiden
    >>> found = leiden(Graph.from_edges([0, 1, 2, 2, 3, 4, 5], [1, 2, 0, 3, 4, 5, 3]))
    >>> found.label.tolist(), round(found.modularity, 3)
    ([0, 0, 0, 3, 3, 3], 0.357)
    """
    require_undirected(g, "leiden")
    resolution = real("resolution", resolution, 0, math.inf, "[)")
    by_size = choice("quality", quality, ("modularity", "cpm")) == "cpm"
    weighted = bool(weighted) and g.weighted
    runs = integer("iterations", iterations, 1)
    arguments = (
        _unit(g) if weighted else 0.0,
        check_seed(seed),
        _MOST_RUNS if until_stable else runs,
    )
    with holding(0 if start is None else 4 * g.n, "the starting partition", options):
        given = None if start is None else _labels(g, start, options)
        found, usage = call(
            communities.leiden,
            g,
            resolution,
            by_size,
            *arguments,
            given,
            bool(until_stable),
            **options,
        )
    label, strengths, inside, runs, stable = found
    stated, total = 1.0 if by_size else resolution, int(strengths.sum())
    squares = np.einsum("i,i", strengths, strengths, dtype=np.float64, casting="unsafe")
    modularity = float(inside / total - stated * squares / total**2) if total else 0.0
    goal = (by_size, resolution)
    return LeidenResult(
        g,
        usage,
        label,
        len(strengths),
        modularity,
        stated,
        weighted,
        goal,
        (runs, stable and bool(until_stable)),
    )


def _labels(g: Graph, start: Any, options: Options) -> NDArray[np.uint32]:
    """A label below n for each row."""
    if isinstance(start, LeidenResult):
        with holding(4 * (g.n + start.graph.n), "numbering the labels", options):
            labels, member = np.arange(g.n, dtype=np.uint32), np.empty(start.graph.n, np.uint32)
            for ours, theirs in g._id_map.shared_with(start.graph._id_map):
                member[start.label[theirs]] = labels[ours]
            for ours, theirs in g._id_map.shared_with(start.graph._id_map):
                labels[ours] = member[start.label[theirs]]
            return labels
    is_plain = type(start) is np.ndarray and start.dtype.kind in "iu" and start.shape == (g.n,)
    if is_plain and g.n and start.min() >= 0 and start.max() < g.n:
        with holding(4 * g.n, "numbering the labels", options):
            return np.array(start, np.uint32)
    held = _LABELS_BYTES * g.n + _SORTING_BYTES
    with holding(held, "numbering the labels", options), Workspace(_SORTING_BYTES) as workspace:
        return rows_of_labels(g._id_map, "start", start, workspace)[1]


def _unit(g: Graph) -> float:
    """The square root of the factor that turns weights into integers, which may exceed a float.

    It is a power of two, so integers stay exact.
    """
    require_one_weight(g, "leiden")
    low, high, integral = g._weight_range
    if low < 0:
        raise InputError(f"leiden takes no negative weight, and found {low:g}")
    unit = 2.0 ** ((_TOTAL_BITS - g.arcs.bit_length() - math.frexp(high)[1]) // 2)
    least = _LEAST_UNITS / unit / unit
    if low < least and not (integral and unit >= 1):
        batches = g.edge_batches(1 << 14, rows=True)
        rounded = sum(np.count_nonzero((w > 0) & (w < least)) for _, _, w in batches)
        message = (
            f"{rounded:,} edges weigh less than {least:g}, which is too little beside {high:g} for "
            "leiden to tell from 0; cap the weights, take their logarithms, or leave the heaviest "
            "out with g.filter(max_weight=...)"
        )
        if rounded * _ROUNDED_SHARE > g.m:
            raise InputError(message)
        if rounded:
            warn(message)
    return unit
