"""The engine's own pieces, cut for many threads, and the speed-up modelled from them."""

import functools

import numpy as np
import pytest

import sage
from psam_sim import _cost, _speedup, measure
from sage._public import ALGORITHMS
from tests import support

MANY = 96
pytestmark = pytest.mark.usefixtures("fixed_costs")


def pieces(function, *arguments, **options):
    return measure(function, *arguments, threads=MANY, pieces=True, **options)


def test_the_speedup_follows_the_pieces_and_pays_for_them(cheats):
    n = 1 << 22
    speedup = {grain: pieces(cheats.fill_by_pieces, n, grain) for grain in (n, n // 8, 4096, 1)}
    assert speedup[n].speedup() == pytest.approx(1)
    assert speedup[n // 8].speedup() == pytest.approx(8, rel=0.05)
    assert speedup[4096].speedup(1) == 1
    assert speedup[4096].speedup(12) == pytest.approx(12, rel=0.05)
    assert 75 < speedup[4096].speedup() < MANY
    assert speedup[1].speedup() < 3
    assert pieces(cheats.fill_by_pieces, 4096, 64, 1024).speedup() < 2
    assert pieces(cheats.take_turns, 1 << 16).speedup() < 3


def test_time_in_python_is_serial(cheats, monkeypatch):
    def call():
        sum(range(200_000))
        sage.engine.run(cheats.fill_by_pieces, 1 << 20, 1024)

    monkeypatch.setattr(_speedup, "overheads", lambda: _speedup.Overheads(0, 0))
    monkeypatch.setattr(_cost, "access_seconds", lambda: 1e-10)
    assert pieces(call).speedup() < 2


def test_a_speedup_needs_pieces_for_that_many_threads():
    g = sage.generate.grid(20)
    with pytest.raises(sage.InputError, match="pieces=True"):
        measure(sage.bfs, g, 0).speedup()
    with pytest.raises(sage.InputError, match="threads=200"):
        pieces(sage.bfs, g, 0).speedup(200)


@functools.cache
def skewed(n=40_000):
    """Hubs that lie together, so that the mean degree tells little of a piece's cost."""
    rng = np.random.default_rng(5)
    u = (n * rng.random(10 * n) ** 6).astype(int)
    v, weights = rng.integers(n, size=len(u)), rng.integers(1, 20, len(u))
    return sage.Graph.from_edges(u, v, weights, n=n)


_WIDE = ("pagerank", "coloring", "maximal_independent_set", "betweenness", "components_by_weight")


def call_of(algorithm, g):
    given = {"source": 0, "sources": [0, 9], "k": 3, "values": np.arange(g.n)}
    names = {*algorithm.required, *algorithm.either[:1]}
    return functools.partial(algorithm.face, g, **{name: given[name] for name in names})


@pytest.mark.parametrize("name", _WIDE)
def test_hubs_that_lie_together_do_not_hold_up_many_threads(name):
    algorithm = next(each for each in ALGORITHMS if each.name == name)
    assert pieces(call_of(algorithm, skewed(400_000))).speedup() > 10


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize(
    "algorithm",
    [each for each in ALGORITHMS if {*each.required} <= {"source", "sources", "k", "values"}],
    ids=lambda each: each.name,
)
def test_pieces_for_many_cores_give_right_answers(algorithm, compress, monkeypatch, tmp_path):
    """The threads are real here, and far outnumber the cores."""
    monkeypatch.setattr("sage.engine._cpus.CROWD", True)
    skewed().save(tmp_path / "g.sgr", compress)
    g = sage.open(tmp_path / "g.sgr")
    sage.verify.check(g, call_of(algorithm, g)(threads=32))


def test_leiden_gives_the_same_answer_when_threads_share_a_node(monkeypatch):
    monkeypatch.setattr("sage.engine._cpus.CROWD", True)
    for g in (skewed(), sage.generate.kronecker(15)):
        support.assert_same_answer(sage.leiden(g, threads=32), sage.leiden(g, threads=1))


def test_several_large_strong_components_are_shared():
    rng, size, parts = np.random.default_rng(0), 100_000, 4
    u, v = (rng.integers(size, size=(parts, 8 * size)) + size * np.c_[:parts] for _ in range(2))
    g = sage.Graph.from_edges(u.ravel(), v.ravel(), directed=True)
    cost = pieces(sage.strongly_connected_components, g)
    sage.verify.check(g, cost.result)
    assert cost.speedup() > 2 * parts
