import dataclasses
import inspect

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


def classes(found):
    groups = {}
    for vertex, label in found.to_dict().items():
        groups.setdefault(label, set()).add(vertex)
    return list(groups.values())


def planted(blocks, size, seed=0):
    """Each vertex has about 16 neighbours in its block, and 4 anywhere. The ids are shuffled."""
    rng, n = np.random.default_rng(seed), blocks * size
    u = np.tile(np.arange(n), 10)
    v = np.where(
        np.arange(len(u)) < 8 * n,
        u // size * size + rng.integers(0, size, len(u)),
        rng.integers(0, n, len(u)),
    )
    ids = rng.permutation(n)
    return sage.Graph.from_edges(ids[u], ids[v]), ids.argsort() // size


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("resolution", [0.5, 1, 3])
def test_connected_and_as_good_as_louvain(weighted, resolution):
    options = {"weight": "weight" if weighted else None, "resolution": resolution}
    for seed in range(4):
        g = support.random_graph(seed, 300, 200 + 300 * seed)
        g = sage.Graph.from_edges(
            *support.arcs_of(g)[:2], 0.1 + np.abs(support.arcs_of(g)[2]), n=g.n
        )
        twin, found = g.to_networkx(), sage.leiden(g, resolution, weighted=weighted, seed=seed)
        assert all(nx.is_connected(twin.subgraph(part)) for part in classes(found))
        assert found.modularity == pytest.approx(
            nx.community.modularity(twin, classes(found), **options)
        )
        theirs = nx.community.louvain_communities(twin, seed=0, **options)
        assert found.modularity > nx.community.modularity(twin, theirs, **options) - 0.015


@pytest.mark.parametrize(("quality", "resolution"), [("modularity", 1), ("cpm", 0.005)])
def test_a_planted_partition_is_found_alike_at_any_threads(quality, resolution):
    g, block = planted(60, 500)
    first, *others = (sage.leiden(g, resolution, quality, seed=3, threads=t) for t in (1, 2, 8))
    sage.verify.check(g, first)
    assert all(np.array_equal(first.label, other.label) for other in others)
    assert first.count == 60
    assert (block == block[first.label]).mean() > 0.999
    assert first.peak_bytes <= 64 * g.n


def test_the_potts_model_has_no_resolution_limit():
    ring = sage.Graph.from_networkx(nx.ring_of_cliques(200, 4))
    assert sage.leiden(ring).count < sage.leiden(ring, 0.5, "cpm").count == 200
    assert (sage.leiden(ring, 0).count, sage.leiden(ring, 1.5, "cpm").count) == (1, 800)


def test_seeds_differ_and_weights_may_have_any_scale():
    g = support.graph("grid")
    assert not np.array_equal(sage.leiden(g, seed=1).label, sage.leiden(g, seed=2).label)
    for scale in (1e-300, 1e300):
        path = sage.Graph.from_edges([0, 1, 2], [1, 2, 3], np.array([9, 1, 9]) * scale)
        assert sage.leiden(path, weighted=True).label.tolist() == [0, 0, 2, 2]


def test_the_verifier_and_the_refusals():
    g = support.path(40)
    found = sage.leiden(g)
    found.label[-1] = 0
    with pytest.raises(sage.VerificationError, match="connected"):
        sage.verify.check(g, found)
    for options in ({"resolution": -1}, {"quality": "best"}, {"iterations": 0}):
        with pytest.raises(sage.InputError, match=next(iter(options))):
            sage.leiden(g, **options)
    with pytest.raises(sage.InputError, match="negative"):
        sage.leiden(sage.Graph.from_edges([0], [1], [-1]), weighted=True)


@pytest.mark.skipif(not hasattr(nx.community, "leiden_communities"), reason="NetworkX is too old")
def test_as_a_networkx_backend():
    twin = nx.karate_club_graph()
    has_metric = "metric" in inspect.signature(nx.community.leiden_communities).parameters
    options = {"metric": "modularity"} if has_metric else {}
    parts = nx.community.leiden_communities(twin, seed=1, backend="sage", **options)
    assert nx.community.modularity(twin, parts) > 0.44


@pytest.mark.parametrize(("n", "gap"), [(259, 1), (300_000, 300)])
def test_the_ends_of_a_lone_edge_do_not_swap_for_ever(n, gap):
    u = np.arange(0, n - gap, 7 * gap + n % 2 * n)
    g = sage.Graph.from_edges(u, u + gap, n=n)
    for seed in range(100 if n < 1000 else 3):
        found = sage.leiden(g, seed=seed, iterations=1)
        assert found.count == n - len(u)


@pytest.mark.parametrize("scale", [1e-302, 5e-324, 1e300])
def test_the_scale_of_the_weights_does_not_matter(scale):
    u, v, _ = support.arcs_of(support.random_graph(1, 200, 500))
    ones, scaled = (sage.Graph.from_edges(u, v, np.full(len(u), w)) for w in (1, scale))
    expected = sage.leiden(ones, weighted=True).modularity
    assert sage.leiden(scaled, weighted=True).modularity == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("quality", ["modularity", "cpm"])
def test_weights_that_would_round_to_nothing_are_refused(quality):
    g = sage.Graph.from_edges([0, 1, 2, 8], [1, 2, 0, 9], [1, 1, 1, 1e18])
    with pytest.raises(sage.InputError, match="3 edges weigh less than"):
        sage.leiden(g, 0.1, quality, weighted=True)


def test_the_verifier_sees_a_move_that_gains_a_great_deal():
    u, v = np.triu_indices(8, 1)
    g = sage.Graph.from_edges([*u, *u + 8, 7], [*v, *v + 8, 8])
    found = sage.leiden(g)
    for label in ([0] * 7 + [7] * 9, range(16)):
        parts = [np.flatnonzero(np.array(label) == each).tolist() for each in set(label)]
        facts = {"count": len(parts), "modularity": nx.community.modularity(g.to_networkx(), parts)}
        with pytest.raises(sage.VerificationError, match="no move"):
            sage.verify.check(g, dataclasses.replace(found, label=np.uint32(label), **facts))


@pytest.mark.parametrize("quality", ["modularity", "cpm"])
def test_the_verifier_accepts_what_one_iteration_leaves(quality):
    for seed, g in enumerate(support.small_random_graphs(300, most=80)):
        resolution = 1 if quality == "modularity" else 0.2
        sage.verify.check(g, sage.leiden(g, resolution, quality, seed % 2, seed, iterations=1))


@pytest.mark.parametrize("name", ["kronecker", "shuffled grid"])
def test_running_until_nothing_changes(name):
    g = support.graph(name)
    usual, found = sage.leiden(g), sage.leiden(g, until_stable=True)
    sage.verify.check(g, found)
    assert (usual.iterations, usual.stable, found.stable) == (2, False, True)
    assert found.modularity >= usual.modularity - 1e-3
    assert np.array_equal(sage.leiden(g, iterations=found.iterations - 1).label, found.label)


def test_it_starts_from_the_partition_that_it_is_given():
    """Either way of pairing the vertices of a ring is as good as the other."""
    ring = sage.Graph.from_edges(np.arange(40), (np.arange(40) + 1) % 40)
    for shift in (0, 1):
        pairs = (np.arange(40) + shift) % 40 // 2
        for start in (pairs * 10**9, pairs.astype(str)):
            found = sage.leiden(ring, 0.9, "cpm", start=start)
            assert len(set(zip(pairs, found.label, strict=True))) == found.count == 20
        grown = sage.Graph.from_edges([-2, *range(40)], [-1, *range(1, 40), 0])
        later = sage.leiden(grown, 0.9, "cpm", start=found, until_stable=True)
        assert later.to_dict() == found.to_dict() | {-2: -2, -1: -2}
    apart = sage.Graph.from_edges([0, 2], [1, 3])
    assert sage.leiden(apart, start=[7] * 4).label.tolist() == [0, 0, 2, 2]
    with pytest.raises(sage.InputError, match="start has 3 labels"):
        sage.leiden(ring, start=[1, 2, 3])


def test_labels_by_size():
    found = sage.leiden(support.graph("kronecker"))
    sizes = np.bincount(found.label_by_size)
    assert len(sizes) == found.count == len(set(zip(found.label, found.label_by_size, strict=True)))
    assert sizes.min() > 0
    assert (np.diff(sizes) <= 0).all()
