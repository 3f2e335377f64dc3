"""Sage's calls in the contest. Unlike the other benchmarks, it runs PageRank to a tolerance."""

import functools

import numpy as np

import sage

from .. import ours
from ..measure import CLIQUES, PAGERANK_LIMIT, PAGERANK_TOLERANCE, Answer, Case, Settings

load = ours.load


def residual(result: sage.PageRankResult) -> float:
    """The L1 change that one more power iteration would make, found without Sage's kernels."""
    g, score = result.graph, result.score
    share = result.damping * score / g.degrees.clip(1)
    after = np.zeros(g.n)
    for tails, heads, _ in g.edge_batches(rows=True, both_ways=True, weights=False):
        np.add.at(after, heads, share[tails])
    after += (1 - after.sum()) / g.n
    return float(np.abs(after - score).sum())


def _pagerank(g: sage.Graph, settings: Settings) -> sage.PageRankResult:
    return sage.pagerank(
        g, tol=PAGERANK_TOLERANCE, max_iterations=PAGERANK_LIMIT, threads=settings.threads
    )


def _accuracy(result: sage.PageRankResult) -> Answer:
    return {"top score": result.score.max(), "residual": residual(result)}


def _cliques(k: int, g: sage.Graph, settings: Settings) -> sage.CliqueResult:
    return sage.clique_count(g, k, threads=settings.threads)


CASES: dict[str, Case] = ours.CASES | {"pagerank": (_pagerank, _accuracy)}
CASES |= {
    problem: (functools.partial(_cliques, k), lambda result: {"cliques": result.count})
    for problem, k in CLIQUES.items()
}
