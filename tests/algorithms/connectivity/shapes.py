"""Directed graphs on which rounds make little progress. A shape gives the arcs on n vertices."""

import numpy as np

import sage


def chain(n):
    return np.arange(n - 1), np.arange(1, n)


def joined(*parts):
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def cycles(n, size):
    v = np.arange(n - n % size)
    return v, v - v % size + (v + 1) % size


def cliques(n, size):
    v = np.arange(n - n % size).repeat(size)
    return v, v - v % size + np.arange(len(v)) % size


def mesh(n):
    side = int(n**0.5)
    v = np.arange(side * side).reshape(side, side)
    return joined((v[:-1].ravel(), v[1:].ravel()), (v[:, :-1].ravel(), v[:, 1:].ravel()))


def streets(n):
    """Each edge of a mesh points one way at random, which leaves components of all sizes."""
    u, v = mesh(n)
    turned = np.random.default_rng(1).random(len(u)) < 0.5
    return np.where(turned, v, u), np.where(turned, u, v)


def random_dag(n):
    return tuple(np.sort(np.random.default_rng(2).integers(0, n, (2, 4 * n)), axis=0))


def fan_of_cycles(n):
    """A search comes back to the long row of vertex 0 once for each cycle."""
    core = cliques(4, 4)  # which holds the pivot
    hub = np.zeros(n - 8, int), np.arange(8, n)
    return joined(cycles(n, 2), hub, (core[0] + 4, core[1] + 4))


SHAPES = {
    "chain": chain,
    "cycle": lambda n: cycles(n, n),
    "chain both ways": lambda n: joined(chain(n), chain(n)[::-1]),
    "chain of cycles": lambda n: joined(chain(n), cycles(n, 3)),
    "chain of long cycles": lambda n: joined(chain(n), cycles(n, int(n**0.5))),
    "chain of cliques": lambda n: joined(chain(n), cliques(n, 8)),
    "chain of wide cliques": lambda n: joined(chain(n), cliques(n // 10, 150)),
    "lollipop": lambda n: joined(chain(n), cliques(60, 60)),
    "band": lambda n: joined(*((np.arange(n - k), np.arange(k, n)) for k in (1, 2, 3))),
    "random DAG": random_dag,
    "DAG of cycles": lambda n: joined(random_dag(n), cycles(n, 2)),
    "mesh": mesh,
    "mesh of cycles": lambda n: joined(mesh(n), cycles(n, 2)),
    "streets": streets,
    "fan of cycles": fan_of_cycles,
}
ORDERS = {
    "sorted": np.arange,
    "reversed": lambda n: np.arange(n)[::-1],
    "shuffled": lambda n: np.random.default_rng(0).permutation(n),
}


def shaped(shape, order, n):
    u, v = SHAPES[shape](n)
    ids = ORDERS[order](n)
    return sage.Graph.from_edges(ids[u], ids[v], directed=True, n=n)
