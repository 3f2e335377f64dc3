"""Each verifier rejects each way of being wrong."""

import dataclasses

import numpy as np
import pytest

import sage
from sage import NONE

# A square 0-1-2-3 with the tail 2-4, and the edge 5-6.
G = sage.Graph.from_edges([0, 1, 2, 3, 2, 5], [1, 2, 3, 0, 4, 6], [1, 2, 3, 9, 5, 1])


def rejects(result, message, **changes):
    """A dict patches entries of an array; anything else replaces the field."""
    sage.verify.check(result.graph, result)
    for name, change in changes.items():
        if isinstance(change, dict):
            changes[name] = getattr(result, name).copy()
            changes[name][list(change)] = list(change.values())
        elif isinstance(change, list):
            changes[name] = np.array(change, np.uint32)
    with pytest.raises(sage.VerificationError, match=message):
        sage.verify.check(result.graph, dataclasses.replace(result, **changes))


def test_bfs():
    tree = sage.bfs(G, 0)
    rejects(tree, "its own parent", parent={0: 1})
    rejects(tree, "just the reached", parent={5: 0})
    rejects(tree, "one deeper", depth={4: 2})
    rejects(tree, "an arc from its parent", parent={4: 1}, depth={4: 2})
    rejects(tree, "one level down.*from 0 to 3", parent={3: 2, 2: 1}, depth={3: 3})
    rejects(tree, "one level down", parent={4: NONE}, depth={4: NONE}, reached=4)
    rejects(tree, "deeper than max_depth", max_depth=2)
    rejects(tree, "counts", reached=9)
    rejects(tree, "one entry for each", depth=tree.depth[1:])


def test_components():
    found = sage.connected_components(G)
    rejects(found, "ends of an edge", label={4: 4}, count=3)
    rejects(found, "smallest id", label={5: 0, 6: 0}, count=1)
    rejects(found, "smallest id", label={5: 6, 6: 6})
    rejects(found, "number of labels", count=3)


@pytest.mark.parametrize(("tol", "message"), [(1e-6, "one more iteration"), (0, "those of")])
def test_pagerank(tol, message):
    ranks = sage.pagerank(G, tol=tol)
    rejects(ranks, "sum to 1", score=ranks.score * 1.0001)
    rejects(ranks, message, score={0: ranks.score[0] + 1e-5, 5: ranks.score[5] - 1e-5})
    rejects(ranks, message, damping=0.8)
    rejects(ranks, "not negative", score={0: float("nan")})


def test_many_sources():
    found = sage.multi_source_bfs(G, [0, 5], depths=True)
    rejects(found, "figures for 5", reached={1: 3})
    rejects(found, "figures for 0", eccentricity={0: 2})
    rejects(found, "depth is that from 0", depth=found.depth[::-1])


def test_strong_components():
    found = sage.strongly_connected_components(
        sage.Graph.from_edges([0, 1, 1], [1, 0, 2], None, True)
    )
    rejects(found, "both ways", label={2: 0}, count=1)
    rejects(found, "both ways", label={1: 1}, count=3)
    rejects(found, "number of labels", count=3)


def test_minimum_forest():
    found, edges = sage.minimum_spanning_forest(G), [[0, 1], [1, 2], [0, 3], [2, 4], [5, 6]]
    rejects(
        found, "lighter.*from 2 to 3", edges=edges, weights=np.array([1, 2, 9, 5, 1.0]), weight=18
    )
    rejects(found, "its edge's", edges=edges, weights=np.array([1, 2, 3, 5, 1.0]))
    rejects(found, "their sum", weight=11)


def test_clustering_and_cliques():
    g = sage.Graph.from_edges([0, 1, 2, 2], [1, 2, 0, 3])
    rejects(sage.clustering(g), "triangles are counted", triangles={3: 1})
    rejects(sage.clustering(g), "share of arcs", coefficient={2: 0.5})
    rejects(sage.clique_count(g, 3), "second method, 1", count=2)


def test_communities():
    found = sage.label_propagation(G, 3)
    rejects(found, "commonest", label={4: 4})
    rejects(found, "settled", converged=True)
    rejects(found, "number of labels", count=9)


def test_local_cluster():
    found = sage.local_cluster(G, 0, epsilon=1e-3)
    order, score = found._sweep
    rejects(found, "is a prefix", vertices=[6])
    rejects(found, "residue", _epsilon=1e-7)
    rejects(found, "residue", _seeds=[1])
    rejects(
        found, "falling", _sweep=(order[::-1], score[::-1]), vertices=order[-1:], score=score[-1:]
    )
    rejects(found, "lower conductance", vertices=order[:1], score=score[:1])
    rejects(found, "the cluster's", conductance=0.9)


def test_pagerank_of_another_walk():
    ranks = sage.pagerank(G, personalization={0: 1}, weighted=True)
    rejects(ranks, "one more iteration", _home=None)
    rejects(ranks, "one more iteration", _weighted=False)


def test_distances():
    found = sage.shortest_paths(G, 0)  # 0, 1, 3, 6, 8
    rejects(found, "source is at 0", distance=found.distance + 1)
    rejects(found, "no arc shortens", distance={3: 9})
    rejects(found, "no arc shortens", distance={4: np.inf})
    rejects(found, "some path has", distance={4: 7})
    rejects(found, "some path has", distance={5: -np.inf, 6: -np.inf})
    rejects(found, "within the cutoff", cutoff=7)
    rejects(found, "within the cutoff", distance={4: np.nan})
    rejects(found, "a negative cycle reaches", distance=dict.fromkeys(range(5), -np.inf))


def test_distances_that_only_hold_each_other_up():
    zeros = sage.Graph.from_edges([0, 1], [1, 2], [5, 0])
    rejects(sage.weighted_bfs(zeros, 0), "some path has", distance={1: 2, 2: 2})
    g = sage.Graph.from_edges([0, 1, 2, 0, 3, 4], [1, 2, 1, 3, 4, 3], [1, -2, 1, 1, -1, 1], True)
    rejects(sage.bellman_ford(g, 0), "negative cycle.*vertex 3", distance={3: -np.inf, 4: -np.inf})
    rejects(sage.bellman_ford(g, 0), "no arc shortens", distance={1: 1, 2: -1})


def test_widths():
    found = sage.widest_path(G, 0)  # inf, 2, 3, 9, 3
    rejects(found, "infinite width", width={0: 9})
    rejects(found, "no arc widens", width={1: 1})
    rejects(found, "some path has", width={2: 5, 4: 5})


def test_betweenness():
    rejects(sage.betweenness(G, [0, 4]), "vertex 1", score={1: 1.5001})


def test_clusters():
    found = sage.low_diameter_decomposition(G, 0.001)
    assert found.count == 2
    rejects(found, "reached from its centre", label={5: found.label[0]})
    rejects(found, "an arc from its parent", _parent={5: 0, 6: 5})
    rejects(found, "lead to a centre", _parent={5: 6, 6: 5})
    rejects(found, "number of centres", count=3)
    rejects(found, "farther", radius=1)
    rejects(sage.low_diameter_decomposition(sage.generate.grid(1, 200), 1e-9), "O.log", beta=1)


def test_spanner():
    found = sage.spanner(G, 1000)
    rejects(found, "each cluster's tree", edges=found.edges[1:])
    rejects(found, "in the graph", edges=[*found.edges, [0, 5]])
    rejects(found, "within the stretch", stretch=1)
    rejects(found, "joins the clusters", _parent=list(range(7)))


def test_forest():
    found = sage.spanning_forest(G)
    rejects(found, "joins the ends", edges=found.edges[1:])
    rejects(found, "no cycle", edges=[[0, 1], [1, 2], [2, 3], [0, 3], [5, 6]])
    rejects(found, "listed twice", edges=[*found.edges, found.edges[0][::-1]])
    rejects(found, "in the graph", edges={0: (0, 5)})
    rejects(found, "holds rows", edges={0: (0, 7)})


def test_blocks():
    found = sage.biconnected_components(G)
    rejects(found, "number of blocks", count=2)
    rejects(found, "have one label", _block={1: found.label(2, 4)})
    rejects(found, "its own label", _block={4: found.label(0, 1)})
    rejects(found, "in two blocks", articulation_points=[])
    rejects(found, "in two blocks", articulation_points=[0, 2])
    rejects(found, "one-edge blocks", bridges=[[2, 4]])
    rejects(found, "one-edge blocks", bridges=[[2, 4], [0, 1]])


def test_independent_set():
    found = sage.maximal_independent_set(G)
    rejects(found, "adjacent", vertices=[0, 2, 4, 5])
    rejects(found, "has a neighbour in it", vertices=[0, 2])
    rejects(found, "twice", vertices=[0, 2, 5, 5])


def test_matching():
    found = sage.maximal_matching(G)
    rejects(found, "twice", edges=[[0, 1], [1, 2], [5, 6]])
    rejects(found, "a matched end", edges=[[0, 1], [5, 6]])
    rejects(found, "in the graph", edges=[[0, 2], [5, 6]])


def test_coloring():
    found = sage.coloring(G)
    rejects(found, "differ in colour", color={5: 0, 6: 0})
    rejects(found, "at most", color={4: 2})
    rejects(found, "colours are used", count=9)


def test_cover():
    found = sage.set_cover(G)
    rejects(found, "has a neighbour in the cover", sets=[1, 2, 5])
    rejects(found, "have no neighbours", sets=[1, 2, 5], uncoverable=[5])
    rejects(sage.set_cover(G, elements=[5]), "has an element", sets=[0, 6])


def test_cores():
    rejects(sage.core_numbers(G), "vertex 4", core={4: 2})
    rejects(sage.core_numbers(G), "vertex 0", core=[1] * 7)  # which no local test can fault


def test_densest():
    found = sage.densest_subgraph(G)
    rejects(found, "edges over vertices", density=1.5)
    rejects(found, "within 2", vertices=[5, 6], density=0.5)


def test_triangles():
    rejects(sage.triangle_count(G), "second method, 0", count=1)


def test_only_results_are_checked():
    with pytest.raises(sage.InputError, match="expected the result"):
        sage.verify.check(G, [1, 2])
