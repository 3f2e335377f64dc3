import itertools
import math

import numpy as np
import pytest

import sage
from tests import support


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
