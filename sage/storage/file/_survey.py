"""Checking that arrays have the structure that the engine relies on."""

from typing import NamedTuple

from ..._errors import InputError
from ...engine._call import natively
from ...engine.layouts.adjacency import Adjacency
from ...engine.layouts.arcs import batches
from .._contents import Arcs
from . import _code, _inspect


class Survey(NamedTuple):
    """What one pass over the arcs found. Each hash is of a set, so the order does not matter."""

    untidy_row: int | None  # the first that is unsorted, or has a repeat or a self-loop
    arcs: int
    reverses: int
    weighted_arcs: int
    weighted_reverses: int

    @property
    def is_symmetric(self) -> bool:
        return self.is_transpose_of(self)

    def is_transpose_of(self, other: "Survey") -> bool:
        return (self.arcs, self.weighted_arcs) == (other.reverses, other.weighted_reverses)


def check_offsets(arcs: Arcs, count: int, threads: int | None) -> None:
    if arcs.succinct:
        _check_succinct_index(arcs, count, threads)
        return
    indexes = [("offsets", arcs.offsets, count)]
    if arcs.starts is not None:
        indexes.append(("starts", arcs.starts, len(arcs.targets) - _code.PADDING))
    for name, index, end in indexes:
        if (index[0], index[-1]) != (0, end):
            raise InputError(f"{name} run from {index[0]} to {index[-1]}, not from 0 to {end}")
        bare = Adjacency(Arcs(index, arcs.targets, None), None)
        if (row := natively(_inspect.first_bad_offset, bare, threads=threads)) is not None:
            raise InputError(f"{name} fall at row {row}")


def _check_succinct_index(arcs: Arcs, count: int, threads: int | None) -> None:
    assert arcs.starts is not None
    listed = (len(arcs.offsets) - 1) // _code.GROUP + 2
    groups = arcs.starts[:listed]
    first, last = [0, 0, listed], [len(arcs.targets) - _code.PADDING, count, len(arcs.starts)]
    if len(groups) < listed or groups[0].tolist() != first or groups[-1].tolist() != last:
        raise InputError(f"the anchors do not run from {first} to {last}")
    if (falls := (groups[1:] < groups[:-1]).any(axis=1)).any():
        raise InputError(f"the anchors fall at row {falls.argmax() * _code.GROUP}")
    if (row := natively(_code.first_bad_entry, Adjacency(arcs, None), threads=threads)) is not None:
        raise InputError(f"the index is wrong at row {row}")


def survey(arcs: Arcs, threads: int | None) -> Survey:
    """Inspect every arc, and raise for anything that would make the engine read out of bounds.

    The offsets must have been checked already.
    """
    graph = Adjacency(arcs, None)
    if (
        arcs.starts is not None
        and (row := natively(_code.first_bad_row, graph, threads=threads)) is not None
    ):
        raise InputError(f"the blocks of row {row} are malformed")
    row, untidy_row, *hashes = natively(_inspect.survey, graph, threads=threads)
    if row is not None:
        target = max(heads.max() for _, heads, _ in batches(graph, row, row + 1))
        raise InputError(f"row {row} has target {target}, outside 0..{len(arcs.offsets) - 2}")
    return Survey(untidy_row, *hashes)
