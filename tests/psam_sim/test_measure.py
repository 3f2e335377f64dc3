import functools
from pathlib import Path

import numpy as np
import pytest

import psam_sim
import sage
from sage.engine import run
from tests import support
from tests.compiling import compile_kernels

CALLS = {
    "bfs": lambda g, **options: sage.bfs(g, support.busiest(g), **options),
    "sparse bfs": lambda g, **options: sage.bfs(g, 0, direction="sparse", **options),
    "components": sage.connected_components,
    "pagerank": functools.partial(sage.pagerank, max_iterations=3),
}


@pytest.mark.parametrize("name", ["kronecker", "directed hubs", "star"])
@pytest.mark.parametrize("call", CALLS)
def test_right_answers_without_large_writes(call, name):
    g = support.graph(name)
    for threads in (1, 8):
        cost = psam_sim.measure(CALLS[call], g, threads=threads)
        sage.verify.check(g, cost.result)
        assert cost.large_writes == 0
        assert min(cost.large_reads, cost.small_reads, cost.small_writes) >= g.n / 4
        assert cost.work(omega=1) == cost.work(omega=100)


@pytest.mark.parametrize("call", CALLS)
def test_small_memory_is_flat_in_m(call):
    sparse, dense = (sage.generate.uniform(14, factor) for factor in (4, 64))
    assert dense.m > 15.9 * sparse.m
    low, high = (psam_sim.measure(CALLS[call], g).small_peak_bytes for g in (sparse, dense))
    assert 4 * sparse.n <= high <= 1.02 * low <= 24 * sparse.n
    assert CALLS[call](dense).peak_bytes == pytest.approx(high, rel=0.02)


@pytest.mark.parametrize("call", CALLS)
def test_a_hub_is_not_scanned_by_one_thread(call):
    small, large = (psam_sim.measure(CALLS[call], support.star(n, 1)) for n in (10_000, 320_000))
    assert large.work() > 20 * small.work()
    assert large.depth < 2 * small.depth


def test_every_arc_is_counted():
    g = support.graph("uniform")
    one, two = (psam_sim.measure(sage.pagerank, g, 0.85, 0, k).large_reads for k in (1, 2))
    assert g.arcs <= two - one <= 2 * g.arcs + 8 * g.n


def test_depth_follows_the_diameter():
    short, long = (psam_sim.measure(sage.bfs, support.path(n), 0).depth for n in (1000, 4000))
    assert long / short == pytest.approx(4, rel=0.1)


def test_the_meter_catches_writes_to_the_graph(tmp_path):
    specimens = compile_kernels(Path(__file__).with_name("specimens.pyx"), tmp_path, counted=True)
    for how, writes in (("stores", 90), ("memset", 5), ("atomic", 1)):
        matrix = support.as_scipy(support.clique(10))
        before = matrix.indices.copy()
        cost = psam_sim.measure(run, specimens.vandal, sage.Graph.from_scipy(matrix), how)
        assert not np.array_equal(matrix.indices, before)
        assert cost.large_writes == writes
        assert cost.work(omega=5) - cost.work(omega=1) == 4 * writes


def test_what_cannot_be_counted_is_refused():
    with pytest.raises(sage.InputError, match="no kernel"):
        psam_sim.measure(len, [])
    with pytest.raises(sage.InputError, match="no counted build"):
        psam_sim.measure(run, len, [])
    with pytest.raises(sage.InputError, match="inside another"):
        psam_sim.measure(psam_sim.measure, sage.bfs, support.path(3), 0)
