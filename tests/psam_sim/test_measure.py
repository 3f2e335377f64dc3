from concurrent.futures import ThreadPoolExecutor

import pytest

import psam_sim
import sage
from tests import support
from tests.support import CALLS


@pytest.mark.parametrize("call", CALLS)
def test_right_answers_without_large_writes(call):
    directed = ["directed hubs"] * (call in support.DIRECTED_CALLS)
    for name, threads in zip(["kronecker", "star", *directed], (8, 1, 2), strict=False):
        g = support.graph(name)
        cost = psam_sim.measure(CALLS[call], g, threads=threads)
        sage.verify.check(g, cost.result)
        support.assert_same_answer(cost.result, CALLS[call](g))
        assert cost.large_writes == 0
        assert cost.large_reads >= g.n / 4
        if (call, name) != ("triangle_count", "star"):  # whose rows are counted where they lie
            assert min(cost.small_reads, cost.small_writes) >= g.n / 4
        assert cost.work(omega=1) == cost.work(omega=100)


@pytest.fixture(scope="module")
def by_degree():
    return {d: sage.generate.uniform(13, d // 2, weights=(1, 20)) for d in (8, 128, 256)}


@pytest.mark.parametrize("call", CALLS)
def test_the_memory_budget(call, by_degree):
    """With no allowance for fixed costs. Without a filter, 16 times the edges take no more."""
    peaks = {}
    filtered = CALLS[call].memory.filtered
    for degree in (8, 128, 256) if filtered else (8, 128):
        g = by_degree[degree]
        cost = psam_sim.measure(CALLS[call], g, threads=2)
        budget = CALLS[call].algorithm.budget * g.n + 2 * g.n / 8
        least = 0 if (call, degree) == ("triangle_count", 8) else 4 * g.n  # short rows need nothing
        assert least <= cost.small_peak_bytes <= budget + 0.3 * g.arcs * filtered
        assert cost.large_writes == 0
        peaks[degree] = cost.small_peak_bytes
    assert filtered or peaks[128] <= 1.02 * peaks[8]


def test_a_view_keeps_the_budget_and_lies_in_small_memory(by_degree):
    for g in by_degree.values():
        cost = psam_sim.measure(g.filter, min_weight=3, predicate=lambda u, v, w: u % 3 > 0)
        assert cost.small_peak_bytes <= 64 * g.n + 0.3 * g.arcs
        assert cost.large_writes == psam_sim.measure(sage.coloring, cost.result).large_writes == 0


DECLARE_A_SERIAL_STEP = ("leiden", "components_by_weight", "widest_path forest", "betweenness kept")


@pytest.mark.parametrize(
    "call", [name for name in CALLS if not name.startswith(DECLARE_A_SERIAL_STEP)]
)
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


@pytest.mark.parametrize("call", CALLS)
def test_the_breakdowns_add_up(call):
    cost = psam_sim.measure(CALLS[call], support.graph("kronecker"))
    for name in ("small_reads", "small_writes", "large_reads", "depth"):
        by_round, by_primitive = (
            sum(getattr(part, name) for part in parts)
            for parts in (cost.rounds, cost.primitives.values())
        )
        assert by_round == by_primitive == getattr(cost, name)


def test_rounds_and_primitives_are_the_algorithms_own():
    g = support.graph("grid")
    search = psam_sim.measure(sage.bfs, g, 0)
    assert len(search.rounds) == 1 + search.result.depth.max()
    assert search.primitives["edge_map"].large_reads == search.large_reads
    iterations = psam_sim.measure(sage.pagerank, g, 0.85, 0, 4).rounds[1:]
    assert len(iterations) == 4
    assert iterations[0] == iterations[1]
    assert {"filter", "buckets"} <= psam_sim.measure(sage.set_cover, g).primitives.keys()
    assert "histogram" in psam_sim.measure(sage.core_numbers, g).primitives


@pytest.mark.parametrize("call", CALLS)
def test_the_compressed_layout_is_counted(call):
    g = sage.generate.kronecker(11, weights=(1, 9), compress=True)
    cost = psam_sim.measure(CALLS[call], g, small_memory="relaxed")
    support.assert_same_answer(cost.result, CALLS[call](g))
    assert (cost.large_writes, cost.large_reads > g.n) == (0, True)


def test_concurrent_measurements_do_not_mix():
    graphs = [sage.generate.grid(30 + 20 * i) for i in range(4)] * 3

    def work(g):
        sage.coloring(g)  # which is not being measured
        return psam_sim.measure(sage.pagerank, g, 0.85, 0, 5).work()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, graphs)) == list(map(work, graphs))


def test_a_limit_names_the_allocation_or_spills_it():
    g = support.graph("uniform")
    with pytest.raises(MemoryError, match=f"for depths: .* the limit is {6 * g.n:,}"):
        psam_sim.measure(sage.bfs, g, 0, small_memory=6 * g.n)
    free, cost = (
        psam_sim.measure(sage.pagerank, g, 0.85, 0, 2, small_memory=k * g.n, spill=True)
        for k in (16, 8)
    )
    assert (free.large_writes, cost.large_writes) == (0, 4 * g.n)  # both arrays, then one a step
    assert (cost.small_peak_bytes, cost.work(1)) == (8 * g.n, free.work(1))
    assert cost.work(5) - cost.work(1) == cost.io(5) - cost.io(1) == 16 * g.n


def test_strict_and_relaxed():
    g = support.clique(1500)
    with pytest.raises(MemoryError, match="a filter's blocks"):
        psam_sim.measure(sage.maximal_matching, g, method="filter", small_memory="strict")
    cost = psam_sim.measure(sage.maximal_matching, g, method="filter", small_memory="relaxed")
    psam_sim.assert_small_memory(cost, "relaxed")
    with pytest.raises(AssertionError, match="peak of small memory"):
        psam_sim.assert_small_memory(cost)


def test_everything_in_large_memory():
    g = support.graph("uniform")
    usual, large = (psam_sim.measure(sage.pagerank, g, model=model) for model in ("psam", "large"))
    assert (large.large_writes, large.small_writes) == (usual.small_writes, 0)
    assert large.work(1) == usual.work(1)


def test_what_cannot_be_counted_is_refused():
    g = support.path(3)
    for message, call in {
        "no kernel": lambda: psam_sim.measure(lambda: 0),
        "no counted build": lambda: psam_sim.measure(len, []),
        "inside another": lambda: psam_sim.measure(psam_sim.measure, sage.bfs, g, 0),
        "need a size": lambda: psam_sim.measure(sage.bfs, g, 0, spill=True),
        "must be a size": lambda: psam_sim.measure(sage.bfs, g, 0, small_memory="tight"),
        "callback": lambda: psam_sim.measure(sage.bfs, g, 0, progress=lambda *_: sage.bfs(g, 0)),
    }.items():
        with pytest.raises(sage.InputError, match=message):
            call()


def test_a_local_cluster_costs_the_same_in_any_size_of_graph():
    small, large = (
        psam_sim.measure(sage.local_cluster, sage.generate.grid(side), 0, epsilon=1e-4)
        for side in (60, 600)
    )
    assert large.large_writes == 0
    assert large.small_peak_bytes == small.small_peak_bytes < 64 * 3600
    assert large.work() == pytest.approx(small.work(), rel=0.1)


def test_searches_from_many_sources_share_their_reads():
    g = support.graph("uniform")
    one, many = (psam_sim.measure(sage.multi_source_bfs, g, range(k)) for k in (1, 64))
    assert many.large_reads < 16 * one.large_reads
