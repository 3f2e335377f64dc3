"""The translation between the rows of a reordered graph and the ranks of their ids."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine._call import natively
from ...engine.cache.sums import require_intact
from ...engine.threads.parallel import read_mapped
from . import _tables


def inverse(order: NDArray[Any]) -> NDArray[np.uint32]:
    """Each item's place, from the order that sorts them."""
    places = np.empty(len(order), np.uint32)
    places[order] = np.arange(len(order), dtype=np.uint32)
    return places


def _bits_for(n: int) -> int:
    return max(n - 1, 1).bit_length()


def words_for(n: int) -> int:
    """The length of a packed array. It has a word to spare, since an entry is read from two."""
    return -(-n * _bits_for(n) // 64) + 1


@dataclass(frozen=True)
class Permutation:
    """Both ways are stored, bit-packed, so that a lookup is one read and takes no DRAM."""

    n: int
    ranks: NDArray[np.uint64]  # by row
    rows: NDArray[np.uint64]  # by rank

    @classmethod
    def of(cls, ranks: NDArray[np.uint32], threads: int | None) -> "Permutation":
        n = len(ranks)

        def packed(values: NDArray[np.uint32]) -> NDArray[np.uint64]:
            words = np.zeros(words_for(n), np.uint64)
            natively(_tables.pack_values, values, _bits_for(n), words, threads=threads)
            return words

        return cls(n, packed(ranks), packed(inverse(ranks)))

    @property
    def bits(self) -> int:
        return _bits_for(self.n)

    def require_intact(self) -> None:
        require_intact(self.ranks)
        require_intact(self.rows)

    def ranks_at(self, rows: NDArray[Any]) -> NDArray[np.uint32]:
        return self._look_up(self.ranks, rows)

    def rows_at(self, ranks: NDArray[Any]) -> NDArray[np.uint32]:
        return self._look_up(self.rows, ranks)

    def _look_up(self, words: NDArray[np.uint64], places: NDArray[Any]) -> NDArray[np.uint32]:
        if places.size and not 0 <= places.min() <= places.max() < self.n:
            raise IndexError(f"a row is outside 0..{self.n - 1}")
        values = places.astype(np.uint32, order="C")
        read_mapped(words, _tables.look_up, words, self.bits, values)
        return values

    def fault(self, threads: int | None) -> str | None:
        """What is wrong with a permutation that came from a file, or None."""
        in_range, inverses = natively(_tables.survey_permutation, self, threads=threads)
        if not in_range:
            return f"an entry is outside 0..{self.n - 1}"
        return None if inverses else "the ranks and the rows are not each other's inverse"
