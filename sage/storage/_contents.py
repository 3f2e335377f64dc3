"""A graph's arrays and facts, wherever they lie, and the edges that they are built from."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._report import Ledger
from ._report import Report as Report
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
    size: int | None = None  # if compressed, the number of arcs

    @property
    def succinct(self) -> bool:
        return self.offsets.ndim == 2


@dataclass(frozen=True)
class Contents:
    ids: Ids
    out: Arcs
    into: Arcs | None  # None if undirected
    mirrored: bool  # every arc has its reverse, whatever its weight
    weight_range: WeightRange
    report: Report
    home: Home | None = None  # None while it is being built
    long_rows: bool | None = None  # whether most arcs lie in long rows, if the file says

    @property
    def index_bytes(self) -> int:
        """The size of the arrays that say where each vertex's neighbours lie."""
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
    side: str | None = None  # by default, that of the tails
    complete: bool = False  # with the others of its kind, it should hold every end of an edge


class Sides(NamedTuple):
    """The kinds of vertex at the ends of the edges that follow. Each kind has its own ids."""

    tail: str = ""
    head: str = ""


Item: TypeAlias = Batch | Vertices | Sides


@dataclass(frozen=True)
class EdgeStream:
    """The edges that a graph is built from, and what their source says about them.

    If `ids` is given, the batches hold rows, as uint32. Otherwise they hold ids.

    `names` says what becomes of ids that come as text. With "string" they stay text, and any
    integer ids become text too. With "as given" they stay text, and a mix is an error. With
    "integer" they must all be integers. With "auto" they become integers if they all can, and 007
    counts as a name. "padded" is like "auto", except that 007 is 7 unless that would merge two ids.

    `repeats` is "add" if the format defines a repeated edge's weight as the sum, and "doubt" if
    programs differ on that.
    """

    batches: Iterable[Item]
    directed: bool | None  # None: they are arcs, and the graph is undirected if they all pair up
    weighted: bool
    ids: Ids | None = None
    both_ways: bool = False  # each edge stands for two arcs, should the graph be read as directed
    names: str = "as given"
    repeats: str | None = None
    bipartite: bool = False  # each id is to name its side, even if the sides share none
    plan: Any = None  # reading's Plan: what the reader has decided, where it had a choice
    ledger: Ledger = field(default_factory=Ledger)


def tails_at(offsets: NDArray[np.int64], start: int, count: int) -> NDArray[np.uint32]:
    """The row that each of `count` consecutive arcs leaves, from arc `start` on."""
    return (offsets.searchsorted(np.arange(start, start + count), "right") - 1).astype(np.uint32)
