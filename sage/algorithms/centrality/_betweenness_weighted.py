"""Betweenness by waves: each source's distances, and then its dependencies."""

import time

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ...engine._call import Options, Usage, bytes_read, call, check_options, held_by, holding
from ...engine.kernels import centrality
from ...graph import Graph, Id
from ..paths._bfs import bfs
from ..paths._shortest_paths import distances

_KEPT_WORDS = 3.5  # for each vertex, which is what the budget leaves


def _distances(
    g: Graph, source: Id, weighted: bool, options: Options
) -> tuple[NDArray[np.float64] | NDArray[np.uint32], int]:
    """The distances, or the depths, with the peak of the search."""
    if weighted:
        found = distances(g, source, options)
        return found.distance, found.peak_bytes
    tree = bfs(g, source, **options)
    return tree.depth, tree.peak_bytes


def weighted_scores(
    g: Graph, rows: NDArray[np.uint32], weighted: bool, keeps: bool, options: Options
) -> tuple[NDArray[np.float64], Usage]:
    check_options(**options)
    start, read_before, score, peak = time.perf_counter(), bytes_read(), np.zeros(g.n), 0
    progress, quiet = options.get("progress"), options | Options(progress=None)
    for done in range(1, len(rows) + 1):
        row = int(rows[done - 1])
        (source,) = g.ids_at([row]).tolist()
        with holding(score.nbytes, "the scores", options):
            distance, searched = _distances(g, source, weighted, quiet)
            room = int(keeps * _KEPT_WORDS * g.n)
            arguments = (centrality.add_dependencies, g, row, distance, score, weighted, room)
            with holding(distance.nbytes, "the distances", options):
                (lost, overflows), usage = call(*arguments, **quiet)
        if lost:
            raise InputError(
                f"some weights are too small to change the distances from {source!r} that they are "
                "added to, so shortest paths cannot be counted; raise or leave out the least"
            )
        if overflows:
            raise InputError(f"there are too many shortest paths from {source!r} to count")
        peak = max(peak, searched, usage.peak_bytes)
        del distance, arguments
        if progress is not None:
            progress(done, len(rows))
    read = bytes_read() - read_before
    return score, Usage(time.perf_counter() - start, max(peak, score.nbytes), held_by((g,)), read)


def weighted_part(
    g: Graph, rows: NDArray[np.uint32], weighted: bool, keeps: bool, options: Options
) -> tuple[NDArray[np.float64], int, int]:
    """On an executor's worker: the scores, the peak, and the bytes read."""
    score, usage = weighted_scores(g, rows, weighted, keeps, options)
    return score, usage.peak_bytes, usage.bytes_read
