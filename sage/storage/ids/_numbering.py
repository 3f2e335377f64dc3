"""Numbering ids as they stream past, in memory proportional to the distinct ones."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..builder._workspace import Workspace
from . import _names
from ._ids import MAX_VERTICES, Ids, IntegerIds
from ._permutation import inverse
from ._tables import LONGEST, IdTable, NameTable

_STEP = 1 << 18  # the table keeps room for this many new ids


class Numbering:
    """Takes arrays of int64, uint64 or str, or Arrow text: all integers or all strings."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._table = IdTable(int.from_bytes(os.urandom(8)))
        self._names = NameTable(int.from_bytes(os.urandom(8)))
        self._negative = self._beyond_int64 = False

    def number(self, ids: Any) -> NDArray[np.uint32]:
        numbers = np.empty(len(ids), np.uint32)
        for start in range(0, len(ids), _STEP):
            part = ids[start : start + _STEP]
            if self._table.count + self._names.count + len(part) >= MAX_VERTICES:
                raise InputError(f"a graph holds at most {MAX_VERTICES:,} vertices")
            number = (
                self._number_integers
                if isinstance(ids, np.ndarray) and ids.dtype.kind in "iu"
                else self._number_names
            )
            numbers[start : start + _STEP] = number(part)
        if self._names.count and self._table.count:
            raise InputError("vertex ids must be all integers or all strings, not a mix")
        return numbers

    def _number_names(self, ids: Any) -> NDArray[np.uint32]:
        offsets, text = _names.as_buffers(ids)
        if np.diff(offsets).max() > LONGEST:
            raise InputError(f"a vertex name is longer than {LONGEST:,} bytes")
        return self._workspace.run(self._names.number, offsets, text)

    def _number_integers(self, ids: NDArray[Any]) -> NDArray[np.uint32]:
        if ids.view(np.int64).min() < 0:
            self._negative |= ids.dtype.kind == "i"
            self._beyond_int64 |= ids.dtype.kind == "u"
            if self._negative and self._beyond_int64:
                raise InputError("some ids are negative and some above 2**63-1: no type holds both")
        return self._workspace.run(self._table.number, np.ascontiguousarray(ids))

    def finish(self, names: str) -> tuple[Ids, NDArray[np.uint32]]:
        """The sorted ids and each number's row. `names` is as in EdgeStream. Frees the tables."""
        if self._names.count:
            listed = self._workspace.run(self._names.names)
            del self._names
            self._workspace.allowance.require(
                2 * len(listed[1]) + 32 * len(listed[0]), "sorting the names"
            )
            return _names.to_ids(*listed, names)
        values = self._workspace.run(self._table.ids)
        values = values.view(np.uint64 if self._beyond_int64 else np.int64)
        del self._table
        self._workspace.allowance.require(24 * len(values), "sorting the ids")
        order = values.argsort()
        return IntegerIds.of(values[order]), inverse(order)
