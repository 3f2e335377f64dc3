import collections
import dataclasses

import numpy as np
import pytest

import sage
from tests import layouts, support

EDGES = [(0, 1, 1), (0, 2, 3), (1, 2, 2), (1, 3, 1), (2, 3, 4), (3, 4, 2), (4, 0, 0), (2, 1, 2)]


@pytest.mark.parametrize(("p", "q"), [(1, 1), (0.5, 2), (4, 0.5), (0.25, 1), (1, 3)])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("heaviest", [4, 10**6])  # With the second, hardly a try succeeds.
def test_each_walk_has_its_exact_chance(p, q, weighted, directed, heaviest):
    g = sage.Graph.from_edges(*zip(*EDGES, (8, 9, heaviest), strict=True), directed)
    arcs, chances = support.arc_dict(g), {(1,): 1.0}
    for _ in range(3):
        longer = {}
        for walk, chance in chances.items():
            shares = {v: w if weighted else 1 for (u, v), w in arcs.items() if u == walk[-1]}
            for v in shares if len(walk) > 1 else ():
                shares[v] /= p if v == walk[-2] else 1 if (walk[-2], v) in arcs else q
            total = sum(shares.values())
            after = {v: share / total for v, share in shares.items()} if total else {sage.NONE: 1}
            longer |= {(*walk, v): chance * share for v, share in after.items()}
        chances = longer
    walks = sage.random_walks(g, np.ones(100_000, int), 3, p, q, weighted=weighted).walks
    rows, counts = np.unique(walks, axis=0, return_counts=True)
    layouts.require_law(dict(zip(map(tuple, rows.tolist()), counts, strict=True)), chances)


def test_a_hubs_arcs_are_taken_by_weight():
    weights = np.arange(2000) % 5
    g = sage.Graph.from_edges([0] * 2000, range(1, 2001), weights)
    steps = sage.random_walks(g, [0] * 50, 8000, weighted=True).walks[:, 1::2]
    layouts.require_law(collections.Counter(steps.ravel().tolist()), dict(enumerate(weights, 1)))


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
@pytest.mark.parametrize("bias", [{}, {"weighted": True}, {"p": 0.3, "q": 4}])
def test_every_layout_and_any_threads_give_the_same_walks(layout, bias, tmp_path, monkeypatch):
    u, v, w = layouts.skewed_edges(0)
    plain = sage.Graph.from_edges(u, v, w, True, 3000)
    for starts in ([0, 1], np.arange(3000)):
        g = layouts.in_layout(layout, u, v, w, True, tmp_path, monkeypatch, 3000)
        found = sage.random_walks(g, starts, 12, seed=3, threads=8, **bias)
        expected = sage.random_walks(plain, starts, 12, seed=3, threads=1, **bias)
        assert np.array_equal(found.walks, expected.walks)
    sage.verify.check(g, found)
    assert not np.array_equal(found.walks, sage.random_walks(g, starts, 12, **bias).walks)


@pytest.mark.parametrize("given", [np.arange, range, lambda count: iter(range(count))])
def test_batches_hold_the_same_walks(given):
    g = sage.generate.grid(30)
    batches = [each.walks for each in sage.walk_batches(g, given(900), 9, 2, 3, 5, size=256)]
    assert list(map(len, batches)) == [256, 256, 256, 132]
    assert np.array_equal(np.vstack(batches), sage.random_walks(g, range(900), 9, 2, 3, 5).walks)


def test_the_result_by_id():
    g = sage.Graph.from_edges(["a", "b"], ["b", "c"], directed=True)
    found = sage.random_walks(g, ["a", "c"], 3)
    assert found.to_dict() == {0: ["a", "b", "c"], 1: ["c"]}
    assert found.top(2) == [("c", 2), ("a", 1)]
    assert found.to_arrow()["step_1"].to_pylist() == ["b", None]
    assert sage.random_walks(g, "b", 0).walks.tolist() == [[1]]


@pytest.mark.parametrize(
    "bad", [{"length": -1}, {"length": 0.5}, {"p": 0}, {"q": np.inf}, {"weighted": True}]
)
@pytest.mark.parametrize("call", [sage.random_walks, sage.walk_batches])
def test_bad_arguments(call, bad):
    with pytest.raises(sage.InputError):
        call(sage.Graph.from_edges([0], [1], [-1]), [0], **{"length": 3} | bad)


def test_the_verifier_refuses_a_jump_or_an_early_stop():
    g = sage.generate.grid(9)
    found = sage.random_walks(g, [0], 2)
    for walk in ([0, 1, 80], [0, 1, sage.NONE], [1, 0, 1], [0, sage.NONE, 0]):
        with pytest.raises(sage.VerificationError):
            sage.verify.check(g, dataclasses.replace(found, walks=np.array([walk], np.uint32)))


def test_a_step_whose_chance_underflows_is_taken_if_there_is_no_other():
    g = sage.Graph.from_edges([0, 2], [1, 3], [1e-320, 1e308])
    for options in ({"p": 1e300, "q": 1e-300}, {"weighted": True}):
        assert sage.random_walks(g, [0], 3, **options).walks.tolist() == [[0, 1, 0, 1]]
