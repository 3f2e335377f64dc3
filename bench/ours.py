"""Sage: the public call, on a mapped file, with default options."""

import sage

from .measure import PAGERANK_ITERATIONS, Answer, Settings
from .worker import Case


def load(settings: Settings) -> sage.Graph:
    return sage.open(settings.workload.sgr(), check="full")  # which makes it resident


def _bfs(result: sage.BFSResult) -> Answer:
    depths = result.depth[result.depth != sage.NONE]
    return {"reached": result.reached, "sum of depths": int(depths.sum())}


def _pagerank(result: sage.PageRankResult) -> Answer:
    """Methods differ on the way, so the answer is from a second run, to convergence."""
    return {"top score": sage.pagerank(result.graph).score.max()}


CASES: dict[str, Case] = {
    "bfs": (lambda g, s: sage.bfs(g, s.workload.source, threads=s.threads), _bfs),
    "connected-components": (
        lambda g, s: sage.connected_components(g, threads=s.threads),
        lambda result: {"components": result.count},
    ),
    "pagerank": (
        lambda g, s: sage.pagerank(g, 0.85, 0, PAGERANK_ITERATIONS, threads=s.threads),
        _pagerank,
    ),
}


def budget(problem: str, g: sage.Graph, threads: int) -> int:
    """The private bytes that a call may take, as docs/algorithms.md states them."""
    return 24 * g.n + threads * g.n // 8 + (4 << 20)
