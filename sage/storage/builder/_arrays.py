"""Graphs from arrays in the caller's memory, which are read a slice at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._arguments import integer
from ..._errors import InputError
from .. import _store
from .._contents import Arcs, Batch, Contents, EdgeStream, Report, tails_at
from .._weights import UNIT_WEIGHTS, WEIGHT_TYPES, WeightRange, as_float64, require_unrounded
from ..file._survey import check_offsets, survey
from ..ids._ids import MAX_VERTICES, Ids, IntegerIds
from ..placement._home import Home, Image
from . import _builder
from ._workspace import Workspace

_STEP = 1 << 18


def from_edges(
    u: Any, v: Any, weights: ArrayLike | None, directed: bool, n: int | None, workspace: Workspace
) -> Contents:
    return _store.build(edges_of(u, v, weights, directed, n), None, workspace)


def edges_of(
    u: Any, v: Any, weights: ArrayLike | None, directed: bool, n: int | None
) -> EdgeStream:
    tails, heads = id_column("u", u), id_column("v", v)
    values = _weight_column(weights)
    for name, column in (("v", heads), ("weights", values)):
        if column is not None and len(column) != len(tails):
            raise InputError(f"u has {len(tails)} entries, but {name} has {len(column)}")
    ids = None if n is None else IntegerIds(integer("n", n, 0, MAX_VERTICES))

    def batches() -> Iterator[Batch]:
        for cut in _slices(len(tails)):
            ends = (as_ids(c[cut]) if n is None else _as_rows(c[cut], n) for c in (tails, heads))
            yield Batch(next(ends), next(ends), None if values is None else as_float64(values[cut]))

    return EdgeStream(batches(), directed, values is not None, ids)


def from_csr(
    offsets: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike | None,
    directed: bool | None,
    workspace: Workspace,
) -> Contents:
    """Use the arrays where they lie if the engine can; otherwise build from them."""
    starts, heads = _column("offsets", offsets), _column("targets", targets)
    values = _weight_column(weights)
    if not 1 <= len(starts) <= MAX_VERTICES + 1 or starts.dtype.kind not in "iu":
        raise InputError("offsets must be n + 1 integers, where n is below 2**32")
    if values is not None and len(values) != len(heads):
        raise InputError(f"targets has {len(heads)} entries, but weights has {len(values)}")
    starts, ids = np.require(starts, np.int64, ["C", "A"]), IntegerIds(len(starts) - 1)
    check_offsets(Arcs(starts, np.ascontiguousarray(heads), None), len(heads), workspace.threads)
    usable = _usable(heads, "u4", "i4") and (values is None or _usable(values, *WEIGHT_TYPES))
    if usable and workspace.duplicates != "count":
        if len(heads) and heads.dtype.kind == "i" and heads.min() < 0:
            raise InputError(f"targets holds {heads.min()}, outside 0..{ids.n - 1}")
        borrowed = _in_place(Arcs(starts, heads.view(np.uint32), values), ids, directed, workspace)
        if borrowed is not None:
            return borrowed

    def batches() -> Iterator[Batch]:
        for cut in _slices(len(heads)):
            tails = tails_at(starts, cut.start, cut.stop - cut.start)
            ends = _as_rows(heads[cut], ids.n)
            yield Batch(tails, ends, None if values is None else as_float64(values[cut]))

    return _store.build(EdgeStream(batches(), directed, values is not None, ids), None, workspace)


def without_edges(ids: Ids, report: Report) -> Contents:
    out = Arcs(np.zeros(ids.n + 1, np.int64), np.empty(0, np.uint32), None)
    return Contents(
        ids, out, None, True, UNIT_WEIGHTS, report, Home("borrowed", [Image(out.targets)])
    )


def _in_place(
    out: Arcs, ids: IntegerIds, directed: bool | None, workspace: Workspace
) -> Contents | None:
    extent = UNIT_WEIGHTS
    if out.weights is not None and len(out.weights):
        extent = WeightRange()
        for cut in _slices(len(out.weights)):
            extent = extent.including(as_float64(out.weights[cut]))
    found = survey(out, workspace.threads)
    if found.untidy_row is not None or (directed is False and not found.is_symmetric):
        return None
    if found.is_symmetric:
        into = out if directed else None
    else:
        with _store.destination(None, workspace):
            into = _builder.transpose(out, ids, workspace)
    report = Report(len(out.targets) // (2 if into is None else 1), 0, 0)
    home = Home("borrowed", [Image(out.targets)])
    return Contents(ids, out, into, found.arcs == found.reverses, extent, report, home)


def _slices(length: int) -> Iterator[slice]:
    return (slice(start, min(length, start + _STEP)) for start in range(0, length, _STEP))


def _usable(array: NDArray[Any], *types: str) -> bool:
    return array.dtype in map(np.dtype, types) and array.flags.c_contiguous and array.flags.aligned


def _column(name: str, values: ArrayLike, dtype: type | None = None) -> NDArray[Any]:
    try:
        array = np.asarray(values, dtype)
    except ValueError as error:
        raise InputError(f"{name} must be a one-dimensional array: {error}") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be a one-dimensional array, not of shape {array.shape}")
    return array


def _weight_column(weights: ArrayLike | None) -> NDArray[Any] | None:
    if weights is None:
        return None
    require_unrounded(weights, column := _column("weights", weights))
    return column


def id_column(name: str, values: Any) -> NDArray[Any]:
    """A list is kept as objects, since NumPy would make mixed ids text and large ones floats."""
    return _column(name, values, object if isinstance(values, list | tuple) else None)


def as_ids(part: NDArray[Any], what: str = "vertex id") -> NDArray[Any]:
    """Check some ids, and return them as an array of int64, uint64 or str."""
    if part.dtype.kind in "UT":
        return part
    if part.dtype.kind == "O":
        kinds = set(map(type, part))
        if all(issubclass(kind, str) for kind in kinds):
            return part
        if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
            try:
                return part.astype(np.uint64 if max(part) >= 2**63 and min(part) >= 0 else np.int64)
            except OverflowError:
                raise InputError("integer ids must all fit int64, or all fit uint64") from None
        if not all(issubclass(kind, float) for kind in kinds):
            names = " and ".join(sorted(kind.__name__ for kind in kinds))
            raise InputError(f"{what}s must be all integers or all strings, not {names}")
        part = part.astype(np.float64)
    if part.dtype.kind == "f":
        exact = (part == np.rint(part)) & (np.abs(part) <= 2.0 ** (np.finfo(part.dtype).nmant + 1))
        if not exact.all():
            raise InputError(f"the {what} {part[~exact][0]} is not an exact integer")
    elif part.dtype.kind not in "iu":
        raise InputError(f"{what}s must be integers or strings, not {part.dtype}")
    return np.ascontiguousarray(part, np.uint64 if part.dtype.kind == "u" else np.int64)


def _as_rows(part: NDArray[Any], n: int) -> NDArray[np.uint32]:
    ids = as_ids(part)
    if ids.dtype.kind not in "iu":
        raise InputError("with n given, vertex ids must be integers")
    outside = (ids < 0) | (ids >= n)
    if outside.any():
        raise InputError(f"the vertex {ids[outside][0]} is outside 0..{n - 1}")
    return ids.astype(np.uint32)
