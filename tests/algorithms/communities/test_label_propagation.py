from collections import Counter

import networkx as nx
import numpy as np
import pytest

import psam_sim
import sage
from tests import support


@pytest.mark.parametrize("directed", [False, True])
def test_label_propagation(directed):
    for g in [*support.small_random_graphs(60, directed), support.hubs(directed)]:
        twin, label = support.as_networkx(g), list(range(g.n))
        for iterations in range(1, 8 if g.n < 100 else 4):
            votes = [Counter(label[u] for u in nx.all_neighbors(twin, v)) for v in twin]
            label = [min(c, key=lambda x, c=c: (-c[x], x)) if c else v for v, c in enumerate(votes)]
            found = sage.label_propagation(g, iterations)
            assert (found.label.tolist(), found.count) == (label, len(set(label)))


def test_propagation_stops_once_it_has_settled():
    found = sage.label_propagation(support.clique(9), 100)
    assert (found.count, found.iterations, found.converged) == (1, 3, True)


def propagated(g, iterations):
    """By sorting each vertex's votes."""
    u, v, _ = support.arcs_of(g)
    if g.directed:
        u, v = np.append(u, v), np.append(v, u)
    label = np.arange(g.n)
    for _ in range(iterations):
        keys, votes = np.unique(u.astype(np.int64) * g.n + label[v], return_counts=True)
        ranked = keys[np.lexsort((keys, -votes, keys // g.n))]
        voted, first = np.unique(ranked // g.n, return_index=True)
        label[voted] = ranked[first] % g.n
    return label


def crowded(n, degrees, directed=False):
    """The last vertices have long rows, over paths that keep many labels alive."""
    rng = np.random.default_rng(n)
    u = np.append(np.repeat(n - 1 - np.arange(len(degrees)), degrees), np.arange(n - 1))
    v = np.append(rng.integers(0, n, sum(degrees)), np.arange(1, n))
    return sage.Graph.from_edges(u, v, None, directed, n)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("n", "degrees"),
    [(1_500, [2_500] * 100), (70_000, [*range(1_000, 1_050), 18_000, 19_000, 40_000])],
    ids=["a slot for each label", "hashed"],
)
def test_long_rows_in_several_batches(n, degrees, directed):
    g = crowded(n, degrees, directed)
    for iterations, threads in [(2, 1), (2, 8), (4, 64)]:
        found = sage.label_propagation(g, iterations, threads=threads)
        assert np.array_equal(found.label, propagated(g, iterations))


def test_many_threads_add_little_memory_work_or_depth():
    g = crowded(2**15, [100] * 500 + [1_500] * 20)
    few, many = (psam_sim.measure(sage.label_propagation, g, 3, threads=t) for t in (2, 256))
    assert np.array_equal(many.result.label, propagated(g, 3))
    assert many.small_peak_bytes <= few.small_peak_bytes + g.n
    assert many.work() < 1.2 * few.work()
    assert many.depth < 1.2 * few.depth
