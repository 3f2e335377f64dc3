"""Subgraph views: the same arrays, behind a filter."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._arguments import block_size, real
from .._errors import InputError
from ..engine._call import Options, call, natively
from ..engine.kernels import views
from ..engine.layouts import arcs
from ..engine.layouts.adjacency import Adjacency
from ..engine.threads.parallel import guarded
from ._weights import UNIT_WEIGHTS, WeightRange
from .file import _inspect
from .file._survey import Survey


def select(
    graph: Any,
    vertices: ArrayLike | None,
    weights: tuple[float | None, float | None],
    predicate: Callable[..., ArrayLike] | None,
    arcs_in_block: int,
    options: Options,
) -> Adjacency:
    graph._contents.ids.expect_by_row("vertices", vertices)
    mask = None if vertices is None else _flags("vertices", vertices, graph.n, "row")
    low = -math.inf if weights[0] is None else real("min_weight", weights[0], -math.inf, math.inf)
    high = math.inf if weights[1] is None else real("max_weight", weights[1], -math.inf, math.inf)
    if predicate is not None and not callable(predicate):
        raise InputError(f"predicate must be a function of (u, v, w), not {predicate!r}")
    out, into = graph._contents.out, graph._contents.into

    def removals(masks: Any) -> Iterator[tuple[NDArray[np.uint32], NDArray[np.uint32]]]:
        if predicate is None:
            return
        so_far = guarded(Adjacency, out, into, masks)
        for u, v, w in arcs.batches(so_far, 0, graph.n, True, size=1 << 16):
            if not graph.directed:
                u, v, w = u[u < v], v[u < v], w[u < v]
            if len(u):  # signed copies, so that the predicate may subtract them, or change them
                answer = predicate(u.astype(np.int64), v.astype(np.int64), w)
                dropped = ~_flags("the predicate's answer", answer, len(u), "edge")
                yield u[dropped], v[dropped]

    arguments = (graph, mask, low, high, removals, block_size(arcs_in_block))
    masks, _ = call(views.select, *arguments, **options)
    return guarded(Adjacency, out, into, masks, graph._contents.home)


def is_mirrored(view: Adjacency, weights_too: bool = False) -> bool:
    found = Survey(*natively(_inspect.survey, view)[1:])
    return found.is_symmetric if weights_too else found.arcs == found.reverses


def weight_range(view: Adjacency, n: int) -> WeightRange:
    extent = WeightRange() if view.arcs else UNIT_WEIGHTS
    for _, _, weights in arcs.batches(view, 0, n, True, size=1 << 16):
        extent = extent.including(weights)
    return extent


def _flags(name: str, values: ArrayLike, length: int, unit: str) -> NDArray[np.bool_]:
    array = np.asarray(values)
    if array.shape != (length,) or (length and array.dtype != bool):
        raise InputError(
            f"{name} must be {length:,} booleans, one for each {unit}, "
            f"not {array.dtype} of shape {array.shape}"
        )
    return np.ascontiguousarray(array, bool)
