from pathlib import Path

import numpy as np
import pytest

import psam_sim
import sage
from sage.engine import run
from tests import support
from tests.compiling import compile_kernels
from tests.support import CALLS

SMALL = ("bfs", "connected_components", "pagerank")
FILTERED = ("biconnected_components", "maximal_matching", "set_cover", "triangle_count")


@pytest.mark.parametrize("call", CALLS)
def test_right_answers_without_large_writes(call):
    directed = ["directed hubs"] * (call in support.DIRECTED_CALLS)
    for name, threads in zip(["kronecker", "star", *directed], (8, 1, 2), strict=False):
        g = support.graph(name)
        cost = psam_sim.measure(CALLS[call], g, threads=threads)
        sage.verify.check(g, cost.result)
        support.assert_same_answer(cost.result, CALLS[call](g))
        assert cost.large_writes == 0
        assert min(cost.large_reads, cost.small_reads, cost.small_writes) >= g.n / 4
        assert cost.work(omega=1) == cost.work(omega=100)


@pytest.fixture(scope="module")
def by_degree():
    return {d: sage.generate.uniform(13, d // 2, weights=(1, 20)) for d in (8, 128, 256)}


@pytest.mark.parametrize("call", CALLS)
def test_the_memory_budget(call, by_degree):
    """With no allowance for fixed costs. Without a filter, 16 times the edges take no more."""
    peaks = {}
    for degree, g in by_degree.items():
        cost = psam_sim.measure(CALLS[call], g, threads=2)
        budget = (24 if call.startswith(SMALL) else 64) * g.n + 2 * g.n / 8
        assert 4 * g.n <= cost.small_peak_bytes <= budget + 0.3 * g.arcs * call.startswith(FILTERED)
        assert cost.large_writes == 0
        peaks[degree] = cost.small_peak_bytes
    assert call.startswith(FILTERED) or peaks[128] <= 1.02 * peaks[8]


def test_a_view_keeps_the_budget_and_lies_in_small_memory(by_degree):
    for g in by_degree.values():
        cost = psam_sim.measure(g.filter, min_weight=3, predicate=lambda u, v, w: u % 3 > 0)
        assert cost.small_peak_bytes <= 64 * g.n + 0.3 * g.arcs
        assert cost.large_writes == psam_sim.measure(sage.coloring, cost.result).large_writes == 0


@pytest.mark.parametrize("call", CALLS)
def test_a_hub_is_not_scanned_by_one_thread(call):
    small, large = (psam_sim.measure(CALLS[call], support.star(n, 1)) for n in (5_000, 160_000))
    assert large.work() > 16 * small.work()
    assert large.depth < 2.5 * small.depth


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
