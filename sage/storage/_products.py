"""Products of a graph's adjacency matrix with vectors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import choice
from .._errors import InputError
from ..engine._call import Options, Usage, call
from ..engine.kernels import centrality

OPERATIONS = ("sum", "mean", "min", "max")


def checked_values(values: ArrayLike, n: int) -> NDArray[np.float64]:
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
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def fold(
    graph: Any,
    values: NDArray[np.float64],
    op: str,
    weighted: bool,
    direction: str,
    options: Options,
) -> tuple[NDArray[np.float64], Usage]:
    operation = OPERATIONS.index(choice("op", op, OPERATIONS))
    incoming = choice("direction", direction, ("out", "in")) == "in"
    arguments = (1 if values.ndim == 1 else values.shape[1], operation, weighted, incoming)
    found, usage = call(centrality.aggregate, graph, values, *arguments, **options)
    return found.reshape(values.shape), usage


def as_operator(graph: Any, weighted: bool, options: Options) -> Any:
    try:
        from scipy.sparse.linalg import LinearOperator
    except ModuleNotFoundError:
        raise InputError("as_operator needs SciPy: pip install scipy") from None

    def times(x: Any, direction: str = "out") -> Any:
        if np.iscomplexobj(x):
            return times(x.real, direction) + 1j * times(x.imag, direction)
        return fold(graph, checked_values(x, graph.n), "sum", weighted, direction, options)[0]

    def turned(x: Any) -> Any:
        return times(x, "in")

    return LinearOperator((graph.n, graph.n), times, turned, times, np.float64, turned)
