"""A graph's arrays and facts, wherever they lie, and the edges that they are built from."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._weights import WeightRange
from .ids._ids import Ids
from .placement._home import Home


class Arcs(NamedTuple):
    """One direction of a graph. Each row's targets rise strictly and leave out the row itself.

    A succinct index takes the place of two arrays: `offsets` has the bytes of each row's entry,
    and `starts` the three numbers of each anchor. Only the engine reads those.
    """

    offsets: NDArray[Any]  # int64
    targets: NDArray[Any]  # uint32; if compressed, the bytes of the code
    weights: NDArray[Any] | None
    starts: NDArray[np.int64] | None = None  # if compressed, where each row's code starts
    block_size: int = 0

    @property
    def succinct(self) -> bool:
        return self.offsets.ndim == 2


class Report(NamedTuple):
    """What became of the input's edges: read = kept + self_loops + duplicates."""

    edges_read: int
    self_loops: int
    duplicates: int


@dataclass(frozen=True)
class Contents:
    ids: Ids
    out: Arcs
    into: Arcs | None  # None if undirected
    mirrored: bool  # every arc has its reverse, whatever its weight
    weight_range: WeightRange
    report: Report
    home: Home | None = None  # None while it is being built

    @property
    def index_bytes(self) -> int:
        """The size of the arrays that say where each row lies."""
        sides = [self.out] if self.into is None else [self.out, self.into]
        return sum(
            array.nbytes
            for side in sides
            for array in side
            if isinstance(array, np.ndarray)
            and array is not side.targets
            and array is not side.weights
        )


class Batch(NamedTuple):
    tails: Any
    heads: Any
    weights: NDArray[np.float64] | None


class Vertices(NamedTuple):
    """Ids that are vertices whether or not they have edges."""

    ids: Any


@dataclass(frozen=True)
class EdgeStream:
    """With `ids` declared the batches hold rows, as uint32; otherwise they hold ids."""

    batches: Iterable[Batch | Vertices]
    directed: bool | None  # None: they are arcs, and the graph is undirected if they all pair up
    weighted: bool
    ids: Ids | None = None
    both_ways: bool = False  # each edge stands for two arcs, should the graph be read as directed
    names: str = "string"  # or whether ids that come as text are to be integers: "auto", "integer"


def tails_at(offsets: NDArray[np.int64], start: int, count: int) -> NDArray[np.uint32]:
    """The rows that some consecutive arcs leave."""
    return (offsets.searchsorted(np.arange(start, start + count), "right") - 1).astype(np.uint32)
