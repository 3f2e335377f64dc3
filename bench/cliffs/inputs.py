"""Awkward graphs of any size: a shape, an order of its ids, and a kind of weights."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import sage

Ends: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int64]]

_CLIQUE = 8  # vertices in each link of a chain of cliques
_CYCLE = 3  # and of a chain of cycles
_HUBS = 3  # on the small side of a lopsided bipartite clique


def joined(*parts: Ends) -> Ends:
    tails, heads = zip(*parts, strict=True)
    return np.concatenate(tails), np.concatenate(heads)


def path(first: int, end: int, step: int = 1) -> Ends:
    """An edge from each vertex of the range to the one `step` after it."""
    return np.arange(first, end - step), np.arange(first + step, end)


def biclique(left: int, right: int) -> Ends:
    tails, heads = np.indices((left, right)).reshape(2, -1)
    return tails, left + heads


def _clique(size: int) -> Ends:
    tails, heads = np.triu_indices(size, 1)
    return tails, heads


def _linked(link: Ends, size: int, n: int) -> Ends:
    """Copies of a graph of `size` vertices. An edge joins each one's last to the next's first."""
    firsts = np.arange(0, n - size + 1, size)
    tails, heads = (np.add.outer(firsts, ends).ravel() for ends in link)
    return joined((tails, heads), (firsts[1:] - 1, firsts[1:]))


def _lollipop(n: int) -> Ends:
    size = math.isqrt(4 * n)  # so that the clique has twice as many edges as the stick
    return joined(_clique(size), path(size - 1, n))


def mesh(n: int) -> Ends:
    side = math.isqrt(n)
    tails, heads = path(0, side * side)
    within_a_row = heads % side != 0
    return joined((tails[within_a_row], heads[within_a_row]), path(0, side * side, side))


def dag(n: int) -> Ends:
    return joined(path(0, n), path(0, n, 2), path(0, n, 3))


class Shape(NamedTuple):
    ends: Callable[[int], Ends]  # with at most this many vertices. Searches start from vertex 0.
    directed: bool = False
    acyclic: bool = False


SHAPES = {
    "chain": Shape(lambda n: path(0, n)),
    "fan": Shape(lambda n: joined(biclique(1, n - 1), path(1, n))),
    "lollipop": Shape(_lollipop),
    "cliques": Shape(lambda n: _linked(_clique(_CLIQUE), _CLIQUE, n)),
    "biclique": Shape(lambda n: biclique(math.isqrt(3 * n), math.isqrt(3 * n))),
    "lopsided-biclique": Shape(lambda n: biclique(_HUBS, n - _HUBS)),
    "mesh": Shape(mesh),
    "directed-chain": Shape(lambda n: path(0, n), directed=True, acyclic=True),
    "dag": Shape(dag, directed=True, acyclic=True),
    "cycles": Shape(
        lambda n: _linked((np.arange(_CYCLE), np.roll(np.arange(_CYCLE), -1)), _CYCLE, n), True
    ),
}
ORDERS = ("sorted", "shuffled")
PLAIN, NEGATIVE = "equal", "negative"


def _outlier(m: int, rng: np.random.Generator) -> NDArray[Any]:
    weights = rng.integers(1, 21, m)
    weights[rng.integers(m)] = 10**9
    return weights


WEIGHTS: dict[str, Callable[[int, np.random.Generator], NDArray[Any]]] = {
    PLAIN: lambda m, rng: np.full(m, 7),
    "zero": lambda m, rng: rng.integers(1, 21, m) * rng.integers(2, size=m),  # Half of them are.
    "two-scaled": lambda m, rng: rng.integers(1, 21, m) * rng.choice([1, 10**6], m),
    "outlier": _outlier,
    NEGATIVE: lambda m, rng: -rng.integers(1, 21, m),  # This is for acyclic shapes only.
}


class Input(NamedTuple):
    shape: str
    order: str
    weights: str
    n: int
    seed: int


@functools.lru_cache(maxsize=2)  # A sweep goes back and forth between two sizes.
def build(given: Input) -> tuple[sage.Graph, int]:
    """The graph, and the vertex that searches start from."""
    shape, rng = SHAPES[given.shape], np.random.default_rng(given.seed)
    tails, heads = shape.ends(given.n)
    n = 1 + int(max(tails.max(), heads.max()))
    ids = rng.permutation(n) if given.order == "shuffled" else np.arange(n)
    weights = WEIGHTS[given.weights](len(tails), rng)
    return sage.Graph.from_edges(ids[tails], ids[heads], weights, shape.directed, n), int(ids[0])
