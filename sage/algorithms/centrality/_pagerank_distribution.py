"""A share for each vertex, as an argument: PageRank's personalization, or its start."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...graph import Graph

_MAPPING_BYTES = 32  # for each entry: its row, its value, and their copies in order


class Distribution(NamedTuple):
    rows: NDArray[np.uint32] | None  # rising; None for all
    values: NDArray[np.float64]
    total: float


def copied_bytes(g: Graph, given: Any) -> int:
    """The memory that `distribution` takes."""
    if isinstance(given, Mapping):
        return _MAPPING_BYTES * len(given)
    is_used_in_place = (
        getattr(given, "dtype", None) == np.float64 and np.asarray(given).flags.c_contiguous
    )
    return 0 if given is None or is_used_in_place else 8 * g.n


def distribution(name: str, g: Graph, given: Any) -> Distribution | None:
    """From a mapping of ids, or from an array by row, which is not copied if it is of float64."""
    if given is None:
        return None
    g._id_map.expect_by_row(name, given)
    rows = g.rows(given.keys()) if isinstance(given, Mapping) else None
    values = np.asarray(given if rows is None else list(given.values()))
    if values.dtype.kind not in "biuf" or values.shape != (g.n if rows is None else len(rows),):
        raise InputError(
            f"{name} must map ids to numbers, or have a number for each of the {g.n:,} rows"
        )
    values = np.ascontiguousarray(values, np.float64)
    if rows is not None:
        order = rows.argsort()
        rows, values = rows[order], values[order]
    with np.errstate(over="ignore", invalid="ignore"):
        total = float(values.sum())
    if g.n and not (0 < total < math.inf and values.min() >= 0):
        raise InputError(f"{name} must have no negative number, and a finite sum above 0")
    return Distribution(rows, values, total or 1)
