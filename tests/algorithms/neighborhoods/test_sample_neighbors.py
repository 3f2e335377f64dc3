import collections
import dataclasses
import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import psam_sim
import sage
from tests import layouts, support


def star(weights):
    return sage.Graph.from_edges([0] * len(weights), range(1, len(weights) + 1), weights, True)


def draws(g, fanout, count, **options):
    """Each copy of a seed draws for itself."""
    found = sage.sample_neighbors(g, [0] * count, [fanout], **options)
    return found.vertices[found.edge_index[0]].reshape(count, -1)


@pytest.mark.parametrize(("degree", "fanout"), [(6, 1), (6, 3), (6, 5), (9, 2), (12, 4)])
def test_every_subset_is_as_likely(degree, fanout):
    counts = collections.Counter(map(frozenset, draws(star([1] * degree), fanout, 50_000).tolist()))
    subsets = itertools.combinations(range(1, degree + 1), fanout)
    layouts.require_law(counts, dict.fromkeys(map(frozenset, subsets), 1))


def test_a_large_fan_out_is_uniform():
    picked = draws(star([1] * 400), 70, 5000)
    assert (np.diff(np.sort(picked)) > 0).all()
    layouts.require_law(
        collections.Counter(picked.ravel().tolist()), dict.fromkeys(range(1, 401), 1)
    )


@pytest.mark.parametrize("copies", [1, 10, 200])  # which reads the row, or tries arcs, or does both
@pytest.mark.parametrize("fanout", [1, 2, 3])
def test_draws_by_weight_are_successive(copies, fanout):
    kinds = np.array([0, 1, 2, 5, 12])
    picked = (draws(star(np.tile(kinds, copies)), fanout, 60_000, weighted=True) - 1) % len(kinds)
    chances = collections.Counter()
    for order in itertools.product(range(len(kinds)), repeat=fanout):
        left, chance = np.full(len(kinds), copies), 1.0
        for kind in order:
            chance *= max(0, left[kind]) * kinds[kind] / (left.clip(0) @ kinds)
            left[kind] -= 1
        chances[tuple(sorted(order))] += chance
    layouts.require_law(collections.Counter(map(tuple, np.sort(picked).tolist())), chances)


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
@pytest.mark.parametrize("weighted", [False, True])
def test_every_layout_and_any_threads_give_one_sample(layout, weighted, tmp_path, monkeypatch):
    u, v, w = layouts.skewed_edges(0)
    plain = sage.Graph.from_edges(u, v, w, True, 3000)
    for seeds, fanouts in (([0, 7], [3, 2]), ([5, 0, 5, 2999], [60, -1, 4, 0, 2])):
        g = layouts.in_layout(layout, u, v, w, True, tmp_path, monkeypatch, 3000)
        found = sage.sample_neighbors(g, seeds, fanouts, 9, weighted=weighted, threads=8)
        expected = sage.sample_neighbors(plain, seeds, fanouts, 9, weighted=weighted, threads=1)
        support.assert_same_answer(found, expected)
        sage.verify.check(g, found)
    other = sage.sample_neighbors(g, seeds, fanouts, 10, weighted=weighted)
    assert not np.array_equal(other.vertices, found.vertices)


def test_many_python_threads_share_a_cache(tmp_path, monkeypatch):
    g = layouts.in_layout("cached", *layouts.skewed_edges(1), False, tmp_path, monkeypatch)

    def sample(seed):
        return sage.sample_neighbors(g, [seed], [9, 9], seed, threads=2).vertices.tolist()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(sample, range(200))) == list(map(sample, range(200)))


@pytest.mark.parametrize("weighted", [False, True])
def test_a_hub_costs_its_fan_out(weighted):
    small, large = (
        psam_sim.measure(
            sage.sample_neighbors, star(np.arange(n) % 3 + 1), 0, [10], weighted=weighted
        )
        for n in (1000, 100_000)
    )
    assert large.work() < 2 * small.work()


@pytest.mark.parametrize("fanouts", [[-2], [1.5], "12", [None], [True], None])
def test_a_bad_fan_out(fanouts):
    with pytest.raises(sage.InputError, match=r"fan-?out"):
        sage.sample_neighbors(star([1]), 0, fanouts)


def test_other_bad_arguments():
    with pytest.raises(sage.UnknownVertexError, match="no vertex 7"):
        sage.sample_neighbors(star([1]), [0, 7], [1])
    with pytest.raises(sage.InputError, match="no negative weight"):
        sage.sample_neighbors(star([1, -1]), 0, [1], weighted=True)
    assert sage.sample_neighbors(star([1]), [], [3, 3]).edge_index.shape == (2, 0)
    assert sage.sample_neighbors(star([0, 0]), 0, [3], weighted=True).vertices.tolist() == [0]


def test_the_verifier_refuses_what_could_not_be_drawn():
    g = support.graph("kronecker")
    found = sage.sample_neighbors(g, support.busiest(g), [4, 4])
    for edges in (found.edge_index[:, 1:], found.edge_index[::-1], found.edge_index % 7):
        with pytest.raises(sage.VerificationError):
            sage.verify.check(g, dataclasses.replace(found, edge_index=edges))
