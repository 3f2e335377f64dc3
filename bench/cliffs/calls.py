"""Each algorithm's default call, and how its declared work grows."""

import inspect
import math
import re
from typing import Any, NamedTuple

import numpy as np

import sage
from sage._public import ALGORITHMS

from ..measure import CLIQUE_K

DECLARED = {algorithm.name: algorithm for algorithm in ALGORITHMS}
TAKE_NEGATIVE_WEIGHTS = ("shortest_paths", "bellman_ford")
READ_WEIGHTS = (*TAKE_NEGATIVE_WEIGHTS, "weighted_bfs", "widest_path", "minimum_spanning_forest")
_POWERS = {"": 1, "²": 2, "³": 3}


def call(name: str, g: sage.Graph, source: int, **options: Any) -> sage.Result:
    """With only the arguments that it cannot do without."""
    algorithm = DECLARED[name]
    _, *parameters = algorithm.signature.parameters.values()
    needed = [
        each.name
        for each in parameters
        if each.default is inspect.Parameter.empty and each.kind is not each.VAR_KEYWORD
    ]
    values = {"source": source, "sources": [source], "seeds": [source], "k": CLIQUE_K}
    arguments = {
        each: np.ones(g.n) if each == "values" else values[each]
        for each in (*needed, *algorithm.either[:1])
    }
    return algorithm.face(g, **arguments, **options)


class Size(NamedTuple):
    n: int
    arcs: int
    depth: int  # of a search from the source, which stands for the diameter
    iterations: int


def declared_work(text: str, size: Size) -> float:
    """A declared bound, without its constant. It is at least n + m."""
    work = float(size.n + size.arcs)
    if power := re.search(r"m\^([\d.]+|\(k/2\))", text):
        work **= CLIQUE_K / 2 if "k" in power[1] else float(power[1])
    for mark in re.findall("log([²³]?) [nm]", text):
        work *= math.log2(size.n) ** _POWERS[mark]
    if re.search(r"\b[dh]\b", text):
        work *= max(1, size.depth)
    if re.search(r"\bP\b", text):
        work *= max(1, size.iterations)
    return work
