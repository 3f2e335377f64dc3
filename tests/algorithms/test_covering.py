import itertools
import math

import networkx as nx
import numpy as np
import pytest

import sage
from tests import support


@support.with_networkx()
def test_independent_set(cases):
    for g, twin in cases():
        chosen = sage.maximal_independent_set(g, seed=g.m).vertices.tolist()
        assert twin.subgraph(chosen).number_of_edges() == 0
        assert nx.is_dominating_set(twin, chosen)


@support.with_networkx()
def test_matching(cases):
    for g, twin in cases():
        edges = sage.maximal_matching(g, seed=g.m).edges.tolist()
        assert nx.is_maximal_matching(twin, set(map(tuple, edges)))
        assert edges == sorted(map(sorted, edges))


@support.with_networkx()
def test_coloring(cases):
    for g, twin in cases():
        found = sage.coloring(g, seed=g.m)
        color = found.color.tolist()
        for v in twin:  # proper, and greedy
            around = {color[u] for u in twin[v]}
            assert color[v] == next(c for c in itertools.count() if c not in around)
        assert found.count == max(color) + 1
        order = np.lexsort([np.random.default_rng(0).random(g.n), -g.degrees]).tolist()
        assert (
            found.count <= 1.1 * len(set(nx.greedy_color(twin, lambda *_, o=order: o).values())) + 2
        )


def test_more_colours_than_one_pass_tells_apart():
    assert np.array_equal(np.sort(sage.coloring(support.clique(4200)).color), np.arange(4200))


@support.with_networkx()
def test_set_cover(cases):
    for g, twin in cases():
        for rows in (range(g.n), range(0, g.n, 3)):
            found = sage.set_cover(g, seed=g.m, elements=g.ids[rows] if rows.step > 1 else None)
            covered = {v for s in found.sets.tolist() for v in twin[s]}
            assert found.uncoverable.tolist() == [v for v in rows if v not in covered]
            assert found.uncoverable.tolist() == [v for v in rows if not twin[v]]
            sage.verify.check(g, found)


@pytest.mark.parametrize("epsilon", [1e-300, 0.01, 1])
def test_the_cover_is_near_the_smallest(epsilon):
    ours = smallest = 0
    for g in support.small_random_graphs(120, most=13):
        twin = support.as_networkx(g)
        subsets = (s for size in range(g.n + 1) for s in itertools.combinations(twin, size))
        wanted = np.count_nonzero(g.degrees)
        best = len(next(s for s in subsets if len({v for u in s for v in twin[u]}) == wanted))
        size = len(sage.set_cover(g, epsilon).sets)
        assert best <= size <= best * (1 + epsilon) ** 2 * (1 + math.log(max(1, *g.degrees)))
        ours, smallest = ours + size, smallest + best
    assert ours <= (1.1 + epsilon / 2) * smallest


def test_elements_may_repeat_or_be_none():
    g = support.path(4)
    assert sage.set_cover(g, elements=[0] * 50).sets.tolist() == [1]
    assert len(sage.set_cover(g, elements=[]).sets) == 0


@pytest.mark.parametrize(
    "name", ["maximal_independent_set", "maximal_matching", "coloring", "set_cover"]
)
def test_another_seed_gives_another_answer(name):
    first, second = (getattr(sage, name)(support.graph("path"), seed=seed) for seed in (0, 1))
    assert first.to_dict() != second.to_dict()
