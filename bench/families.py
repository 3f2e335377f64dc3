"""Graphs unlike those that the kernels were tuned on, as (tails, heads, weights)."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Edges: TypeAlias = tuple[NDArray[Any], NDArray[Any], NDArray[Any]]


def road(n: int, rng: np.random.Generator) -> Edges:
    """A jittered lattice with gaps and some diagonals. Weights are lengths; ids are shuffled."""
    side = int(n**0.5)
    places = np.indices((side, side)).reshape(2, -1) + rng.uniform(-0.4, 0.4, (2, side * side))
    inner = np.arange(side * side).reshape(side, side)[:-1, :-1].ravel()
    shares = {1: 0.7, side: 0.7, side + 1: 0.1}
    tails = [inner[rng.random(len(inner)) < share] for share in shares.values()]
    u, v = np.concatenate(tails), np.concatenate(list(map(np.add, tails, shares)))
    ids = rng.permutation(n)
    return ids[u], ids[v], np.ceil(400 * np.hypot(*(places[:, u] - places[:, v]))).astype(int)


def web(n: int, rng: np.random.Generator) -> Edges:
    """Most links stay near in id, and the rest go to popular pages. Degrees have a long tail."""
    u = np.repeat(np.arange(n), (4 * rng.pareto(1.5, n) + 2).clip(max=2000).astype(int))
    near = u + rng.choice([-1, 1], len(u)) * (1 + 8 * rng.pareto(1, len(u)).clip(max=n)).astype(int)
    popular = rng.permutation(n)[(n * rng.random(len(u)) ** 4).astype(int)]
    return u, np.where(rng.random(len(u)) < 0.9, near % n, popular), rng.integers(1, 21, len(u))


def hubs(n: int, rng: np.random.Generator) -> Edges:
    """Eight vertices, each next to a third of all, over a sparse uniform graph."""
    u, v = rng.integers(0, n, (2, 6 * n))
    u[: 3 * n] = rng.choice(rng.integers(0, n, 8), 3 * n)
    return u, v, rng.integers(1, 21, len(u))


def friends(n: int, rng: np.random.Generator) -> Edges:
    """Mean degree about 85, mostly within planted communities of 1,000. Ids are shuffled."""
    u = np.repeat(np.arange(n, dtype=np.int32), rng.lognormal(3.45, 0.8, n).astype(int).clip(1, n))
    inside = (u // 1000 * 1000 + rng.integers(1000, size=len(u), dtype=np.int32)) % n
    v = np.where(rng.random(len(u), np.float32) < 0.7, inside, rng.permutation(u))
    ids = rng.permutation(n).astype(np.int32)
    return ids[u], ids[v], rng.integers(1, 256, len(u), np.int32)


FAMILIES = {"road": road, "web": web, "hubs": hubs, "friends": friends}
