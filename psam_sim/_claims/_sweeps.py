"""The graphs on which claims are tested."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import sage
from sage import Graph

from ._instance import Instance

Family = Callable[[int], Graph]  # from a scale to a graph of about 2**scale vertices

_WEIGHTS = (1, 20)
_SCALES, _QUICK_SCALES = (9, 11, 13, 15), (9, 11, 13)


class Sweep(NamedTuple):
    name: str
    instances: list[Instance]
    needs: str | None = None  # what a row must take to be tested on it
    grows: str = "n"  # or "degree", or "threads"
    threads: tuple[int, ...] = ()


def _weighted(u: NDArray[np.int64], v: NDArray[np.int64]) -> Graph:
    weights = np.random.default_rng(0).integers(*_WEIGHTS, len(u), endpoint=True)
    return Graph.from_edges(u, v, weights)


def _random_arcs(scale: int) -> tuple[np.random.Generator, NDArray[np.int64], NDArray[np.int64]]:
    rng = np.random.default_rng(scale)
    return (
        rng,
        rng.integers(0, 2**scale, 2 ** (scale + 3)),
        rng.integers(0, 2**scale, 2 ** (scale + 3)),
    )


def _wide(scale: int) -> Graph:
    """Integer weights over nine orders of magnitude."""
    rng, u, v = _random_arcs(scale)
    return Graph.from_edges(u, v, np.rint(10 ** rng.uniform(0, 9, len(u))))


def _negative(scale: int) -> Graph:
    """Positive weights, shifted by a potential at each vertex, so that no cycle is negative."""
    rng, u, v = _random_arcs(scale)
    height = rng.integers(0, 2 * _WEIGHTS[1], 2**scale)
    return Graph.from_edges(u, v, rng.integers(*_WEIGHTS, len(u)) + height[u] - height[v], True)


_PLAIN: dict[str, Family] = {
    "kronecker": lambda scale: sage.generate.kronecker(scale, 8, weights=_WEIGHTS),
    "uniform": lambda scale: sage.generate.uniform(scale, 8, weights=_WEIGHTS),
    "grid": lambda scale: sage.generate.grid(round(2 ** (scale / 2)), weights=_WEIGHTS),
    "star": lambda scale: _weighted(np.zeros(2**scale - 1, int), np.arange(1, 2**scale)),
    "path": lambda scale: _weighted(np.arange(2**scale - 1), np.arange(1, 2**scale)),
}
_SPECIAL: dict[str, Family] = {
    "directed": lambda scale: sage.generate.kronecker(scale, 8, weights=_WEIGHTS, directed=True),
    "compressed": lambda scale: sage.generate.kronecker(scale, 8, weights=_WEIGHTS, compress=True),
    "wide weights": _wide,
    "negative weights": _negative,
}


def sweeps(quick: bool, families: Mapping[str, Family] | None) -> Iterator[Callable[[], Sweep]]:
    """Yield a function that builds each sweep. A user's `families` replace all of Sage's."""
    scales = _QUICK_SCALES if quick else _SCALES

    def by_size(name: str, make: Family, needs: str | None = None) -> Callable[[], Sweep]:
        return lambda: Sweep(name, [Instance(make(scale)) for scale in scales], needs)

    def by_degree() -> Sweep:
        # Below a degree of 64, depth still rises towards the serial cost of a block of arcs.
        factors = (32, 80, 200) if quick else (32, 64, 128, 256)
        graphs = (sage.generate.uniform(11 if quick else 13, f, weights=_WEIGHTS) for f in factors)
        return Sweep("uniform, by degree", list(map(Instance, graphs)), None, "degree")

    def by_threads() -> Sweep:
        x = Instance(_PLAIN["kronecker"](scales[-1]))
        threads = (1, 8, 32 if quick else 64)
        return Sweep("kronecker, by threads", [x] * len(threads), "threads", "threads", threads)

    yield from (by_size(name, make) for name, make in (families or _PLAIN).items())
    if not families:
        yield by_degree
        yield from (by_size(name, make, name) for name, make in _SPECIAL.items())
        yield by_threads
