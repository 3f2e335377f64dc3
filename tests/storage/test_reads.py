"""How often each call reads a file of a real graph's shape, with a cache of a quarter of it."""

import functools
import statistics
from pathlib import Path

import numpy as np
import pytest

import sage
from sage.engine import run
from tests import support
from tests.compiling import compile_kernels
from tests.storage.test_cache import cold

pytestmark = pytest.mark.usefixtures("stays_cold")

MAIN = {
    "bfs": lambda g: sage.bfs(g, support.busiest(g)),
    "shortest_paths": lambda g: sage.shortest_paths(g, int(g.degrees.argmax())),
    "betweenness": lambda g: sage.betweenness(g, int(g.degrees.argmax())),
    "connected_components": sage.connected_components,
    "minimum_spanning_forest": sage.minimum_spanning_forest,
    "core_numbers": sage.core_numbers,
    "coloring": sage.coloring,
    "biconnected_components": sage.biconnected_components,
}


@pytest.fixture
def stays_cold(monkeypatch):
    monkeypatch.setattr("sage.storage.placement._home.Image.is_resident", lambda _: False)


def sites(rng):
    """Dense groups of uneven sizes, whose members lie near each other, and a few far links."""
    n, sizes = 200_000, rng.pareto(1.5, 20_000).clip(0, 30) * 6 + 4
    group = rng.choice(len(sizes), 3_500_000, p=sizes**1.6 / (sizes**1.6).sum())
    u, v = rng.integers(n, size=len(sizes))[group] + 7 * (
        rng.random((2, len(group))) * sizes[group]
    ).astype(int)
    far = rng.random(len(u)) < 0.02
    v[far] = rng.integers(n, size=far.sum())
    return u % n, v % n


def roads(rng):
    """A lattice that has lost a third of its edges. It is numbered line by line, so that one level
    of a search touches far more blocks than the cache holds."""
    cells = np.arange(1_000_000).reshape(1000, 1000)
    u = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    v = np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()])
    kept = rng.random(len(u)) < 0.67
    return u[kept], v[kept]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    @functools.cache
    def save(shape, heaviest):
        rng, path = np.random.default_rng(0), tmp_path_factory.mktemp("reads") / "g.sgr"
        u, v = shape(rng)
        g = sage.Graph.from_edges(
            u, v, 1 + (u * v + u + v) % 1009 % heaviest, n=1 + int(max(u.max(), v.max()))
        )
        g.save(path, compress=True)
        return g, path

    return save


def reads(call, path):
    """With the index, which was read when the file was opened."""
    size = path.stat().st_size
    g = cold(path, size // 4)
    found = call(g)
    return found, (found.bytes_read + g._home.pager.index_bytes) / size


@pytest.mark.parametrize("heaviest", [20, 255])
@pytest.mark.parametrize("shape", [sites, roads])
def test_the_main_calls_take_two_reads(saved, shape, heaviest):
    (g, path), counts = saved(shape, heaviest), {}
    for name, call in MAIN.items():
        found, counts[name] = reads(call, path)
        support.assert_same_answer(found, call(g))
    assert 0.5 < statistics.geometric_mean(counts.values()) < 2, counts
    assert counts["minimum_spanning_forest"] < 1.2
    assert max(counts.values()) < 6, counts


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("directed", [False, True])
def test_searches_that_leave_their_levels_are_still_right(tmp_path, directed, threads):
    rng = np.random.default_rng(1)
    u, v = roads(rng)
    both = np.flatnonzero(rng.random(len(u)) < 0.9)
    g = sage.Graph.from_edges(np.r_[u, v[both]], np.r_[v, u[both]], n=10**6, directed=directed)
    g.save(path := tmp_path / "g.sgr", compress=True)
    sources = [500_500, 500_501, 20_010]
    calls = [
        lambda g: sage.bfs(g, sources, threads=threads),
        lambda g: sage.bfs(g, sources, 400, threads=threads),
        functools.partial(
            sage.strongly_connected_components if directed else sage.biconnected_components,
            threads=threads,
        ),
    ]
    for call in calls:
        found, count = reads(call, path)
        sage.verify.check(g, found)
        support.assert_same_answer(found, call(g))
        assert count < 6


@pytest.mark.parametrize(
    ("call", "most"),
    [
        (functools.partial(sage.pagerank, tol=0, max_iterations=10), 5),
        (sage.components_by_weight, 1.2),
        (sage.set_cover, 10),
        (lambda g: sage.widest_path(g, int(g.degrees.argmax())), 6),
        (lambda g: sage.betweenness(g, int(g.degrees.argmax()), weighted=True), 8),
    ],
)
def test_other_calls(saved, call, most):
    g, path = saved(sites, 255)
    found, count = reads(call, path)
    support.assert_same_answer(found, call(g))
    assert 0.5 < count < most


def test_set_cover_reads_a_uniform_graph_ten_times(tmp_path):
    g = sage.generate.uniform(18, 16, weights=(1, 255))
    g.save(tmp_path / "g.sgr", compress=True)
    found, count = reads(sage.set_cover, tmp_path / "g.sgr")
    support.assert_same_answer(found, sage.set_cover(g))
    assert 2 < count < 10


@pytest.mark.parametrize("compress", [False, True])
def test_a_shelf_with_weights_changes_no_answer(tmp_path, compress):
    """Leiden's upper levels jump about in a graph that has no locality."""
    g = sage.generate.uniform(15, 12, weights=(1, 1000))
    g.save(tmp_path / "g.sgr", compress)
    found, count = reads(functools.partial(sage.leiden, threads=3), tmp_path / "g.sgr")
    support.assert_same_answer(found, sage.leiden(g))
    assert count < 1000


def test_a_users_kernel_gets_the_same_from_the_round(saved, tmp_path):
    kernels = compile_kernels(Path(__file__).parents[1] / "engine/own_round.pyx", tmp_path)
    g, path = saved(sites, 255)
    core = sage.core_numbers(g).core
    for k in np.quantile(core, [0.3, 0.9]).astype(int).tolist():
        for threads in (1, 8):
            paged = cold(path, path.stat().st_size // 4)
            before = sage.engine._call.bytes_read()
            for each in (paged, g):
                left = run(kernels.degrees_in_core, each, k, threads=threads)
                np.testing.assert_array_equal(left >= k, core >= k)
            assert 0 < sage.engine._call.bytes_read() - before < 3 * path.stat().st_size
