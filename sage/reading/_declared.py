"""Checking a file against the sizes that its header declares."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._errors import FormatError
from ..storage.ids._ids import MAX_VERTICES, IntegerIds


def declared(name: str, n: int, first: int) -> IntegerIds:
    if not 0 <= n <= MAX_VERTICES:
        raise FormatError(
            f"{name} declares {n:,} vertices, and a graph holds at most {MAX_VERTICES:,}"
        )
    return IntegerIds(n, first)


def require_count(name: str, what: str, found: int, *expected: int) -> None:
    if found not in expected:
        raise FormatError(
            f"{name} is truncated or damaged: it declares {expected[0]:,} {what}, and has {found:,}"
        )


def checked_offsets(name: str, data: NDArray[Any], end: int) -> NDArray[np.int64]:
    whole = data.dtype.kind in "iu" or (data.dtype.kind == "f" and not (data % 1).any())
    if (
        not (whole and len(data) and (data[0], data[-1]) == (0, end))
        or (data[1:] < data[:-1]).any()
    ):
        raise FormatError(f"{name} is damaged: its offsets do not rise from 0 to {end:,}")
    return np.array(data, np.int64)


def checked_rows(name: str, ids: NDArray[Any], n: int) -> NDArray[np.uint32]:
    if ids.dtype.kind not in "iu" or (len(ids) and not 0 <= ids.min() <= ids.max() < n):
        raise FormatError(f"{name} is damaged: it names a vertex outside 0..{n - 1}")
    return ids.astype(np.uint32)
