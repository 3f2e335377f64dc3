"""Inputs built against one method, each timed beside SciPy or an easy input of the same size."""

import argparse
import functools
import math
import timeit
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.sparse import csgraph

import sage

from ..measure import PeerError
from ..worker import Worker
from . import inputs
from .finding import SETUP_SECONDS, Finding
from .inputs import Input, biclique, joined, path

# The hard call, and the call that it is measured against.
Pair: TypeAlias = tuple[Callable[[], object], Callable[[], object]]

_ALLOWED = 10  # times the easy call
_ROUNDS = 3  # The least is kept.


def _staircase(n: int) -> Pair:
    """Each step of a light path improves all the later ones, within one wide bucket."""
    k, heavy = n // 10, 10**6
    below = np.arange(1, n - k)
    ends = joined(path(1, k + 1), biclique(1, k), (k + (below - 1) // 2, k + below))
    weights = np.r_[np.ones(k - 1), heavy + 2 * np.arange(k, 0, -1), np.full(len(below), heavy)]
    g = sage.Graph.from_edges(*ends, weights, n=n)
    return partial(sage.shortest_paths, g, 0), partial(csgraph.dijkstra, g.to_scipy(), indices=0)


def _close_widths(n: int) -> Pair:
    """The widths are large and close together, and one edge of weight 0 stretches their range."""
    base = 1.7e9
    ends = joined(path(1, n), biclique(1, n - 1))
    weights = np.r_[np.full(n - 2, base + n), base + np.arange(1, n)]
    hard = sage.Graph.from_edges(*joined(ends, path(n - 1, n + 1)), np.r_[weights, 0], n=n + 1)
    easy = sage.Graph.from_edges(*ends, weights, n=n + 1)
    return partial(sage.widest_path, hard, 0), partial(sage.widest_path, easy, 0)


def _thin_layers(n: int) -> Pair:
    """At the default epsilon, a lattice whose side is under 1,000 is peeled one rim at a time."""
    hard, easy = (sage.generate.grid(round(share * math.sqrt(n))) for share in (0.99, 1.01))
    return partial(sage.densest_subgraph, hard), partial(sage.densest_subgraph, easy)


def _one_hub(n: int) -> Pair:
    """One vertex of a lattice has a longer row than all the rest."""
    lattice, more = inputs.mesh(n), 33
    spokes = (np.zeros(more, np.int64), np.arange(2, 2 + more) * (n // (2 * more)))
    hard, easy = (sage.Graph.from_edges(*ends, n=n) for ends in (joined(lattice, spokes), lattice))
    return partial(sage.triangle_count, hard), partial(sage.triangle_count, easy)


def _directed_chain(n: int) -> Pair:
    """Each vertex can be trimmed only after its neighbour."""
    g, _ = inputs.build(Input("directed-chain", "shuffled", inputs.PLAIN, n, 0))
    easy = partial(csgraph.connected_components, g.to_scipy(), connection="strong")
    return partial(sage.strongly_connected_components, g), easy


def _negative_dag(n: int) -> Pair:
    """SciPy's Bellman-Ford is always quadratic, so the easy call is Dijkstra's, without signs."""
    g, source = inputs.build(Input("dag", "shuffled", inputs.NEGATIVE, n, 0))
    easy = partial(csgraph.dijkstra, abs(g.to_scipy()), indices=source)
    return partial(sage.shortest_paths, g, source), easy


CLIFFS: dict[str, tuple[Callable[[int], Pair], int]] = {
    "staircase": (_staircase, 200_000),
    "close-widths": (_close_widths, 20_000),
    "thin-layers": (_thin_layers, 1_000_000),
    "one-hub": (_one_hub, 490_000),
    "directed-chain": (_directed_chain, 200_000),
    "negative-dag": (_negative_dag, 40_000),
}


def findings(options: argparse.Namespace, worker: Worker) -> Iterator[Finding]:
    for name in options.known:
        try:
            easy = min(worker.ask(SETUP_SECONDS, _time, name, False) for _ in range(_ROUNDS))
            hard = min(worker.ask(options.timeout, _time, name, True) for _ in range(_ROUNDS))
            figures = f"{hard:.4f} s, which is {hard / easy:.1f} times the easy call's {easy:.4f} s"
            yield Finding(f"--known {name}", hard / (_ALLOWED * easy), figures)
        except PeerError as error:
            yield Finding(f"--known {name}", math.inf, str(error))


# The rest runs in the worker.


@functools.lru_cache(maxsize=1)
def _pair(name: str) -> Pair:
    make, n = CLIFFS[name]
    return make(n)


def _time(name: str, is_hard: bool) -> float:
    hard, easy = _pair(name)
    return timeit.timeit(hard if is_hard else easy, number=1)
