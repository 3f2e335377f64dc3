import itertools
import math

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


def joined(parts):
    """Each vertex is joined to all those of the other parts."""
    part = np.repeat(np.arange(len(parts)), parts)
    return sage.Graph.from_edges(*np.nonzero(part[:, None] < part), n=len(part))


def cliques_of_joined(parts, k):
    """A clique has at most one vertex of each part."""
    counts = [1] + [0] * k
    for size in parts:
        counts = [1] + [b + size * a for a, b in itertools.pairwise(counts)]
    return counts[k]


def test_cliques_of_every_size():
    dense = (support.random_graph(seed, 17, 60 + 20 * seed) for seed in range(12))
    for g in (*support.small_random_graphs(60), *dense):
        sizes = np.bincount([len(c) for c in nx.enumerate_all_cliques(support.as_networkx(g))])
        for k, expected in enumerate([*sizes[1:], 0], 1):
            found = sage.clique_count(g, k)
            assert found.count == expected
            sage.verify.check(g, found)


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize(
    ("n", "k"),
    [(300, 3), (150, 4), (70, 5), (70, 35), (70, 69), (70, 2**62), (131, 65), (200, 180)],
)
def test_a_complete_graph(n, k, threads):
    g = support.clique(n)
    found = sage.clique_count(g, k, threads=threads)
    assert found.count == math.comb(n, k)
    sage.verify.check(g, found)


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("k", [3, 4, 5, 12, 390, 398])
def test_matrices_too_large_for_one_thread(k, threads):
    parts = [1] * 200 + [2, 3, 5] + [1] * 195
    assert sage.clique_count(joined(parts), k, threads=threads).count == cliques_of_joined(parts, k)


@pytest.mark.parametrize("seed", range(6))
def test_overlapping_cliques(seed):
    """Unions of cliques, as among co-authors, counted by inclusion and exclusion."""
    rng = np.random.default_rng(seed)
    groups = [set(rng.choice(160, rng.integers(10, 50), replace=False).tolist()) for _ in range(5)]
    edges = [pair for group in groups for pair in itertools.combinations(group, 2)]
    g = sage.Graph.from_edges(*np.array(edges).T, n=160)
    signs = {}  # of the sets whose subsets are counted
    for clique in map(frozenset, nx.find_cliques(support.as_networkx(g))):
        for other, sign in list(signs.items()):
            signs[clique & other] = signs.get(clique & other, 0) - sign
        signs[clique] = signs.get(clique, 0) + 1
    for k in (3, 4, 5, 6, 9, 20):
        found = sage.clique_count(g, k, threads=(1, 8)[seed % 2])
        assert found.count == sum(sign * math.comb(len(s), k) for s, sign in signs.items())
        sage.verify.check(g, found)


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize(("n", "k"), [(132, 66), (200, 100), (450, 30)])
def test_a_count_that_overflows(n, k, threads):
    assert math.comb(n, k) > 2**128
    with pytest.raises(sage.InputError, match=r"overflows.* 2\*\*128 - 2"):
        sage.clique_count(support.clique(n), k, threads=threads)


@pytest.mark.parametrize("n", [67, 80])
def test_a_large_count_is_saved_whole(n, tmp_path):
    found, expected = sage.clique_count(support.clique(n), 33), math.comb(n, 33)
    assert found.to_dict() == {"cliques": expected}
    assert int(found.to_arrow()["cliques"][0].as_py()) == expected
    for suffix in ("csv", "jsonl"):
        found.save(tmp_path / f"count.{suffix}")
        assert str(expected) in (tmp_path / f"count.{suffix}").read_text()


@pytest.mark.parametrize("threads", support.THREADS)
@pytest.mark.parametrize("k", [4, 5, 8])
def test_a_skewed_graph(k, threads):
    g = sage.generate.kronecker(10, 8)
    sage.verify.check(g, sage.clique_count(g, k, threads=threads))


def test_wiki_votes_cliques():
    assert sage.clique_count(support.graph("wiki-Vote"), 3).count == 608_389
