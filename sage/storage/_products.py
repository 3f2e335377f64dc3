"""Products of a graph's adjacency matrix with vectors."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import choice
from .._errors import InputError
from ..engine._call import Options, Usage, call, holding
from ..engine.kernels import centrality

OPERATIONS = ("sum", "mean", "min", "max")


def checked_values(values: ArrayLike, n: int) -> NDArray[Any]:
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError(f"values must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"values must be real numbers, not {array.dtype}")
    if array.ndim not in (1, 2) or len(array) != n:
        raise InputError(
            f"values must have a row for each of {n:,} vertices, not shape {array.shape}"
        )
    return array


def _working_type(array: NDArray[Any]) -> type:
    return np.float32 if array.dtype.str[1:] == "f4" else np.float64


def _is_usable(array: NDArray[Any]) -> bool:
    return array.dtype == _working_type(array) and array.flags.c_contiguous and array.flags.aligned


def _check_out(out: object, values: NDArray[Any]) -> None:
    if not (isinstance(out, np.ndarray) and _is_usable(out) and out.flags.writeable):
        raise InputError("out must be a writable, C-contiguous array of float32 or float64")
    if out.shape != values.shape:
        raise InputError(f"out must have the shape of values, {values.shape}, not {out.shape}")
    if np.may_share_memory(out, values) or _map_same_bytes(out, values.base):
        raise InputError("out must not overlap values, which are still read while it is written")


def _map_same_bytes(a: object, b: object) -> bool:
    """Whether one part of a file has been mapped twice."""
    if not (isinstance(a, np.memmap) and isinstance(b, np.memmap) and a.base is not b.base):
        return False
    return a.filename is not None and (a.filename, a.offset) == (b.filename, b.offset)


def fold(
    graph: Any,
    values: NDArray[Any],
    op: str,
    weighted: bool,
    direction: str,
    options: Options,
    out: NDArray[Any] | None = None,
) -> tuple[NDArray[Any], Usage]:
    operation = OPERATIONS.index(choice("op", op, OPERATIONS))
    incoming = choice("direction", direction, ("out", "in")) == "in"
    arguments = (1 if values.ndim == 1 else values.shape[1], operation, weighted, incoming)
    if out is not None:
        _check_out(out, values)
    kind = _working_type(values)
    copied = 0 if _is_usable(values) else values.size * np.dtype(kind).itemsize
    with holding(copied, "a contiguous copy of the values, as floats", options):
        values = np.require(values, kind, ["C_CONTIGUOUS", "ALIGNED"])
        return call(centrality.aggregate, graph, values, out, *arguments, **options)


def as_operator(graph: Any, weighted: bool, options: Options) -> Any:
    try:
        from scipy.sparse.linalg import LinearOperator
    except ModuleNotFoundError:
        raise InputError("as_operator needs SciPy: pip install scipy") from None

    def times(x: Any, direction: str, axis: int) -> Any:
        """`axis` of x goes by vertex. SciPy may send a batch of vectors, or of matrices."""
        if np.iscomplexobj(x):
            return times(x.real, direction, axis) + 1j * times(x.imag, direction, axis)
        x = np.moveaxis(np.asarray(x), axis, 0)
        columns = checked_values(x.reshape(len(x), math.prod(x.shape[1:])), graph.n)
        if columns.dtype == np.float32:  # as the operator's type promises
            columns = columns.astype(np.float64)
        found, _ = fold(graph, columns, "sum", weighted, direction, options)
        return np.moveaxis(found.reshape(x.shape), 0, axis)

    def products(direction: str) -> tuple[Any, Any]:
        return (
            lambda x: times(x, direction, -1 if x.shape[-1] == graph.n else 0),
            lambda x: times(x, direction, -2),
        )

    (matvec, matmat), (rmatvec, rmatmat) = products("out"), products("in")
    return LinearOperator((graph.n, graph.n), matvec, rmatvec, matmat, np.float64, rmatmat)
