"""Graphs and reference answers that the tests share."""

import dataclasses
import functools
import gc
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import sage
from sage._public import ALGORITHMS
from sage.engine.layouts import arcs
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
    batches = arcs.batches(g, 0, g.n, True, incoming)
    return tuple(map(np.concatenate, zip(empty, *batches, strict=True)))


def arc_dict(g):
    u, v, w = arcs_of(g)
    return dict(
        zip(zip(g.ids[u].tolist(), g.ids[v].tolist(), strict=True), w.tolist(), strict=True)
    )


def as_scipy(g):
    u, v, w = arcs_of(g)
    return scipy.sparse.csr_array((w, (u.astype(np.int32), v.astype(np.int32))), shape=(g.n, g.n))


def scipy_subgraph(g, u, v):
    return as_scipy(sage.Graph.from_edges(u, v, None, g.directed, g.n))


def as_networkx(g):
    """Its nodes are rows."""
    result = nx.empty_graph(g.n, nx.DiGraph if g.directed else nx.Graph)
    u, v, w = arcs_of(g)
    once = (u < v) | g.directed
    result.add_weighted_edges_from(zip(*(each[once].tolist() for each in (u, v, w)), strict=True))
    return result


def random_graph(seed, n, m, directed=False, weights=(1, 20)):
    rng = np.random.default_rng(seed)
    u, v = rng.integers(0, n, (2, m))
    w = None if weights is None else rng.integers(weights[0], weights[1] + 1, m)
    return sage.Graph.from_edges(u, v, w, directed, n)


@functools.cache
def _small_random_graph(seed, directed, most, weights):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, most))
    return random_graph(seed, n, int(n * rng.choice([0.5, 1, 1.5, 3, 8])), directed, weights)


def small_random_graphs(count, directed=False, most=40, weights=(1, 20)):
    """From nearly empty to dense."""
    return (_small_random_graph(seed, directed, most, weights) for seed in range(count))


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
    """The smallest id, in a tie."""
    return g.ids[g.degrees == g.degrees.max()].min()


# What a call is given for a parameter of each name, if the parameter has no default.
_REQUIRED = {
    "source": busiest,
    "seeds": busiest,
    "sources": lambda g: [busiest(g), g.ids.min(), g.ids.max()],
    "target": lambda g: g.ids.max(),
    **dict.fromkeys(("targets", "v"), lambda g: g.ids.max()),
    **dict.fromkeys(("starts", "u"), lambda g: np.sort(g.ids)[:: max(1, g.n // 3000)]),
    "fanouts": lambda g: [300, 5, 3],
    "length": lambda g: 5,
    "k": lambda g: 3,
    "values": lambda g: g.degrees,
}
_FEW_ITERATIONS = 3
ONE_RUN = 0.27  # HyperBall meets this error in one run, and a smaller one by repeating the run.

# The options that take another path through a kernel, as a method does.
_VARIANTS = {
    "bfs": {"sparse": lambda g: {"direction": "sparse"}},
    "sample_neighbors": {"weighted": lambda g: {"weighted": True}},
    "random_walks": {"biased": lambda g: {"weighted": True, "p": 0.5, "q": 2}},
    "pagerank": {"weighted": lambda g: {"weighted": True, "personalization": g.degrees + 1}},
}


def _arguments(algorithm, g):
    parameters = algorithm.signature.parameters
    arguments = {
        name: make(g)
        for name, make in _REQUIRED.items()
        if name in parameters and parameters[name].default is parameters[name].empty
    }
    if "sources" in algorithm.either:
        arguments["sources"] = busiest(g)
    if "targets" in arguments:
        arguments["sources"] = arguments["sources"][:2]  # Each pair has memory of its own.
    if "max_iterations" in parameters:
        arguments["max_iterations"] = _FEW_ITERATIONS
    if "error" in parameters:
        arguments["error"] = ONE_RUN
    return arguments


@dataclasses.dataclass(frozen=True)
class Call:
    """An algorithm by one method or variant, as a function of a graph and the common options."""

    algorithm: object
    method: str | None = None
    variant: object = None

    def arguments(self, g):
        arguments = _arguments(self.algorithm, g)
        if self.method:
            arguments["method"] = self.method
        if self.variant:
            arguments |= self.variant(g)
        return arguments

    def __call__(self, g, **options):
        return self.algorithm.face(g, **self.arguments(g) | options)

    @property
    def memory(self):
        return self.algorithm.memory_by(self.method)


def _calls():
    for algorithm in ALGORITHMS:
        yield algorithm.name, Call(algorithm)
        for method in algorithm.methods:
            if method != algorithm.default_method:
                yield f"{algorithm.name} {method}", Call(algorithm, method)
        for name, variant in _VARIANTS.get(algorithm.name, {}).items():
            yield f"{algorithm.name} {name}", Call(algorithm, variant=variant)


# Every algorithm and method; those that read the whole graph; and those that take a directed one.
EVERY_CALL = dict(_calls())
CALLS = {name: call for name, call in EVERY_CALL.items() if call.memory is not None}
DIRECTED_CALLS = {name: call for name, call in CALLS.items() if not call.algorithm.needs_undirected}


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
    twin = as_networkx(graph(name))
    gc.freeze()  # Otherwise every later collection would walk its many dictionaries.
    return twin


def with_networkx(names=UNDIRECTED, small=60, directed=False):
    """Parametrize a test by `cases`, which yields pairs of a graph and its NetworkX twin."""

    def randoms():
        return ((g, as_networkx(g)) for g in small_random_graphs(small, directed))

    named = [pytest.param(lambda n=name: [(graph(n), networkx(n))], id=name) for name in names]
    return pytest.mark.parametrize("cases", [*named, pytest.param(randoms, id="small")])
