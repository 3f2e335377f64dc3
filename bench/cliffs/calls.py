"""Each algorithm's default call, and how its declared work grows."""

from typing import Any, NamedTuple

import numpy as np

import sage
from sage._public import ALGORITHMS
from sage.algorithms._bounds import evaluate

from ..measure import CLIQUE_K

DECLARED = {algorithm.name: algorithm for algorithm in ALGORITHMS}
TAKE_NEGATIVE_WEIGHTS = ("shortest_paths", "bellman_ford")
READ_WEIGHTS = (
    *TAKE_NEGATIVE_WEIGHTS,
    "weighted_bfs",
    "widest_path",
    "minimum_spanning_forest",
    "components_by_weight",
)


def call(name: str, g: sage.Graph, source: int, **options: Any) -> sage.Result:
    """Call an algorithm, with a usual value for each required argument and no others."""
    algorithm = DECLARED[name]
    values = {"source": source, "sources": [source], "seeds": [source], "k": CLIQUE_K}
    values |= {"starts": [source], "u": [source], "fanouts": [10, 10], "length": 100}
    values |= dict.fromkeys(("target", "targets", "v"), g.ids_at([g.n - 1])[0])
    arguments = {
        each: np.ones(g.n) if each == "values" else values[each] for each in algorithm.required
    }
    return algorithm.face(g, **arguments, **options)


class Size(NamedTuple):
    n: int
    arcs: int
    depth: int  # of a search from the source, which stands for the diameter
    iterations: int


def declared_work(text: str, size: Size) -> float:
    """A declared bound without its constant, but at least the vertices plus the arcs.

    Only the bound's growth matters, so a symbol that `Size` says nothing of counts as 1.
    """
    m = size.n + size.arcs
    values = {"n": size.n, "m": m, "d": size.depth, "h": size.depth}
    values |= {"P": size.iterations, "k": CLIQUE_K}
    return max(m, evaluate(text, lambda symbol: max(1, values.get(symbol, 1))))
