"""Betweenness by weights: each source's distances, and then its dependencies."""

import time

import numpy as np
from numpy.typing import NDArray

from ..._arguments import limit_bytes
from ..._errors import InputError
from ...engine._call import Options, Usage, bytes_read, call, check_options, held_by
from ...engine.kernels import centrality
from ...graph import Graph
from ..paths._shortest_paths import distances


def weighted_scores(
    g: Graph, rows: NDArray[np.uint32], options: Options
) -> tuple[NDArray[np.float64], Usage]:
    check_options(**options)
    start, read_before, score, peak = time.perf_counter(), bytes_read(), np.zeros(g.n), 0
    limit, progress = limit_bytes(options.get("memory_limit")), options.get("progress")

    def beside(held: int) -> Options:
        left = None if limit is None else max(0, limit - held)
        return Options(threads=options.get("threads"), memory_limit=left)

    for done, (row, source) in enumerate(
        zip(rows.tolist(), g.ids_at(rows).tolist(), strict=True), 1
    ):
        found = distances(g, source, beside(score.nbytes))
        arguments = (centrality.add_weighted_dependencies, g, row, found.distance, score)
        (lost, overflows), usage = call(*arguments, **beside(2 * score.nbytes))
        if lost:
            raise InputError(
                f"some weights are too small to change the distances from {source!r} that they are "
                "added to, so shortest paths cannot be counted; raise or leave out the least"
            )
        if overflows:
            raise InputError(f"there are too many shortest paths from {source!r} to count")
        peak = max(peak, found.peak_bytes, score.nbytes + usage.peak_bytes)
        del found, arguments
        if progress is not None:
            progress(done, len(rows))
    read = bytes_read() - read_before
    return score, Usage(time.perf_counter() - start, peak + score.nbytes, held_by((g,)), read)


def weighted_part(
    g: Graph, rows: NDArray[np.uint32], options: Options
) -> tuple[NDArray[np.float64], int, int]:
    """On an executor's worker: the scores, the peak, and the bytes read."""
    score, usage = weighted_scores(g, rows, options)
    return score, usage.peak_bytes, usage.bytes_read
