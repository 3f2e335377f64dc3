"""Graphs and reference answers that the tests share."""

import functools
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import sage
from tests.public_data import public

ROOT = Path(__file__).parent.parent
THREADS = (1, 2, 8)


def python(code, *arguments, **options):
    """Run a program in a new process, and return what it printed."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def arcs_of(g, incoming=False):
    """(u, v, w) in rows."""
    empty = (np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0))
    return tuple(map(np.concatenate, zip(empty, *g._batches(True, incoming), strict=True)))


def arc_dict(g):
    u, v, w = arcs_of(g)
    return dict(
        zip(zip(g.ids[u].tolist(), g.ids[v].tolist(), strict=True), w.tolist(), strict=True)
    )


def as_scipy(g):
    u, v, w = arcs_of(g)
    return scipy.sparse.csr_array((w, (u.astype(np.int32), v.astype(np.int32))), shape=(g.n, g.n))


def as_networkx(g):
    """Its nodes are rows."""
    result = nx.empty_graph(g.n, nx.DiGraph if g.directed else nx.Graph)
    result.add_weighted_edges_from(zip(*(column.tolist() for column in arcs_of(g)), strict=True))
    return result


def random_graph(seed, n, m, directed=False, weights=(1, 20)):
    rng = np.random.default_rng(seed)
    u, v = rng.integers(0, n, (2, m))
    w = None if weights is None else rng.integers(weights[0], weights[1] + 1, m)
    return sage.Graph.from_edges(u, v, w, directed, n)


def small_random_graphs(count, directed=False, most=40, **options):
    """From nearly empty to dense."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, most))
        yield random_graph(seed, n, int(n * rng.choice([0.5, 1, 1.5, 3, 8])), directed, **options)


def path(n):
    return sage.Graph.from_edges(np.arange(n - 1), np.arange(1, n), n=n)


def star(leaves, hub=0):
    return sage.Graph.from_edges(np.full(leaves + 1, hub), np.arange(leaves + 1))


def clique(n):
    return sage.Graph.from_edges(*np.triu_indices(n, 1), n=n)


def hubs(directed=False):
    """Three rows long enough to be split among threads, over a sparse background."""
    rng = np.random.default_rng(5)
    n = 60_000
    u, v = rng.integers(0, n, (2, 200_000))
    u[:80_000], v[80_000:160_000] = rng.choice([7, n - 1], 80_000), rng.choice([7, n // 2], 80_000)
    return sage.Graph.from_edges(u, v, rng.integers(1, 21, len(u)), directed, n)


def shuffled_grid():
    u, v, w = arcs_of(sage.generate.grid(150, weights=(1, 20)))
    order = np.random.default_rng(0).permutation(150 * 150)
    return sage.Graph.from_edges(order[u], order[v], w)


# Between them, these take every parallel path.
_UNDIRECTED = {
    "one vertex": lambda: sage.Graph.from_edges([], [], n=1),
    "isolated": lambda: sage.Graph.from_edges([], [], n=100),
    "star": lambda: star(40_000, hub=17),
    "clique": lambda: clique(150),
    "path": lambda: path(5_000),
    "grid": lambda: sage.generate.grid(300, 200, weights=(1, 20)),
    "shuffled grid": shuffled_grid,
    "sparse": lambda: random_graph(1, 50_000, 30_000),
    "kronecker": lambda: sage.generate.kronecker(14, 8, weights=(1, 20)),
    "uniform": lambda: sage.generate.uniform(15, 4, weights=(1, 20)),
    "hubs": hubs,
    "wiki-Vote": lambda: sage.read(public("snap/wiki-Vote.txt"), directed=False),
    "foodweb": lambda: sage.read(public("konect/foodweb-baydry.konect"), directed=False),
    "gap": lambda: sage.read(public("gapbs/4.wel")),
}
_DIRECTED = {
    "directed kronecker": lambda: sage.generate.kronecker(14, 8, directed=True, weights=(1, 20)),
    "directed sparse": lambda: random_graph(2, 50_000, 70_000, directed=True),
    "directed hubs": lambda: hubs(directed=True),
    "directed wiki-Vote": lambda: sage.read(public("snap/wiki-Vote.txt")),
    "directed foodweb": lambda: sage.read(public("konect/foodweb-baydry.konect")),
}
UNDIRECTED, ALL = list(_UNDIRECTED), [*_UNDIRECTED, *_DIRECTED]


@functools.cache
def graph(name):
    return (_UNDIRECTED | _DIRECTED)[name]()


def busiest(g):
    return g.ids[g.degrees.argmax()]


def _from_hub(function, **fixed):
    return lambda g, **options: function(g, busiest(g), **fixed, **options)


# Every problem and method, with the arguments that it needs.
DIRECTED_CALLS = {
    "bfs": _from_hub(sage.bfs),
    "bfs sparse": _from_hub(sage.bfs, direction="sparse"),
    "bellman_ford": _from_hub(sage.bellman_ford),
    "bellman_ford rounds": _from_hub(sage.bellman_ford, method="rounds"),
    "shortest_paths": _from_hub(sage.shortest_paths),
    "widest_path": _from_hub(sage.widest_path),
    "widest_path bellman-ford": _from_hub(sage.widest_path, method="bellman-ford"),
    "weighted_bfs": _from_hub(sage.weighted_bfs),
    "betweenness": _from_hub(sage.betweenness),
    "low_diameter_decomposition": sage.low_diameter_decomposition,
    "connected_components": sage.connected_components,
    "connected_components ldd": functools.partial(sage.connected_components, method="ldd"),
    "pagerank": functools.partial(sage.pagerank, max_iterations=3),
    "pagerank weighted": lambda g, **options: sage.pagerank(
        g, max_iterations=3, weighted=True, personalization=g.degrees + 1, **options
    ),
    "multi_source_bfs": lambda g, **options: sage.multi_source_bfs(
        g, [busiest(g), g.ids[0], g.ids[-1]], **options
    ),
    "strongly_connected_components": sage.strongly_connected_components,
    "clustering": sage.clustering,
    "label_propagation": functools.partial(sage.label_propagation, max_iterations=3),
}
CALLS = DIRECTED_CALLS | {
    "spanner": sage.spanner,
    "spanning_forest": sage.spanning_forest,
    "spanning_forest ldd": functools.partial(sage.spanning_forest, method="ldd"),
    "biconnected_components": sage.biconnected_components,
    "biconnected_components ldd": functools.partial(sage.biconnected_components, method="ldd"),
    "maximal_independent_set": sage.maximal_independent_set,
    "maximal_matching": sage.maximal_matching,
    "maximal_matching filter": functools.partial(sage.maximal_matching, method="filter"),
    "coloring": sage.coloring,
    "set_cover": sage.set_cover,
    "core_numbers": sage.core_numbers,
    "core_numbers buckets": functools.partial(sage.core_numbers, method="buckets"),
    "densest_subgraph": sage.densest_subgraph,
    "minimum_spanning_forest": sage.minimum_spanning_forest,
    "clique_count": functools.partial(sage.clique_count, k=3),
    "triangle_count": sage.triangle_count,
    "triangle_count filter": functools.partial(sage.triangle_count, method="filter"),
}


# With the one call that reads only a part of the graph.
EVERY_CALL = CALLS | {"local_cluster": _from_hub(sage.local_cluster)}


def assert_same_answer(a, b):
    """In all that may not vary with the threads or the layout."""
    free = {"graph", "parent"}
    if isinstance(a, sage.SpannerResult | sage.SpanningForestResult):
        assert len(a.edges) == len(b.edges)
        free.add("edges")
    for name, value in vars(a).items():
        if name == "score":
            np.testing.assert_allclose(value, b.score, rtol=1e-6)
        elif name not in free and not name.startswith("_"):
            assert np.array_equal(value, getattr(b, name)), name
    if isinstance(a, sage.BiconnectedResult):
        u, v, _ = arcs_of(a.graph)
        assert np.array_equal(a._labels(u, v), b._labels(u, v))


@functools.cache
def networkx(name):
    return as_networkx(graph(name))


def with_networkx(names=UNDIRECTED, small=60, directed=False):
    """Parametrize a test by `cases`, which yields pairs of a graph and its NetworkX twin."""

    def randoms():
        return ((g, as_networkx(g)) for g in small_random_graphs(small, directed))

    named = [pytest.param(lambda n=name: [(graph(n), networkx(n))], id=name) for name in names]
    return pytest.mark.parametrize("cases", [*named, pytest.param(randoms, id="small")])
