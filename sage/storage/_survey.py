"""Checking that arrays have the structure that the engine relies on."""

from typing import NamedTuple

import numpy as np

from .._errors import InputError
from ..engine._call import natively
from ..engine.adjacency import Adjacency
from . import _inspect
from ._contents import Arcs


class Survey(NamedTuple):
    """The hashes are of the set of arcs, and of their reverses; equal sets have equal hashes."""

    untidy_row: int | None  # the first that is unsorted, or has a repeat or a self-loop
    arcs: int
    reverses: int
    weighted_arcs: int
    weighted_reverses: int

    def is_transpose_of(self, other: "Survey") -> bool:
        return (self.arcs, self.weighted_arcs) == (other.reverses, other.weighted_reverses)


def check_offsets(arcs: Arcs, threads: int | None) -> None:
    first, last = arcs.offsets[[0, -1]]
    if (first, last) != (0, len(arcs.targets)):
        raise InputError(f"offsets run from {first} to {last}, not from 0 to {len(arcs.targets)}")
    row = natively(_inspect.first_bad_offset, Adjacency(arcs, None), threads=threads)
    if row is not None:
        raise InputError(f"offsets fall at row {row}")


def survey(arcs: Arcs, threads: int | None) -> Survey:
    """Raises for what would make the engine read out of bounds. The offsets must be sound."""
    row, untidy_row, *hashes = natively(_inspect.survey, Adjacency(arcs, None), threads=threads)
    if row is not None:
        target = np.max(arcs.targets[arcs.offsets[row] : arcs.offsets[row + 1]])
        raise InputError(f"row {row} has target {target}, outside 0..{len(arcs.offsets) - 2}")
    return Survey(untidy_row, *hashes)
