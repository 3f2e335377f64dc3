import numpy as np
import psutil
import pytest

import sage
from sage.engine import run
from tests import support
from tests.support import THREADS

SIZES = [0, 1, 63, 64, 65, 257, 16_385, 1_100_003]


@pytest.mark.parametrize("threads", THREADS)
@pytest.mark.parametrize("size", SIZES)
def test_scan_reduce_and_pack(probes, size, threads):
    items = np.random.default_rng(size).integers(0, 2**32, size)
    assert run(probes.sum_and_max, items, threads=threads) == (items.sum(), items.max(initial=0))
    rows = items.astype(np.uint32)
    assert np.array_equal(run(probes.pack_odd, rows, size, threads=threads), rows[rows % 2 == 1])
    assert np.array_equal(run(probes.pack_odd, None, size, threads=threads), np.arange(1, size, 2))
    sums = items.copy()
    assert run(probes.scan_in_place, sums, threads=threads) == items.sum()
    assert np.array_equal(sums, items.cumsum() - items)


def test_counts_pass_32_bits(probes):
    assert run(probes.scan_in_place, np.full(3, 2**30)) == 3_221_225_472


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("shape", ["wide", "few", "skewed", "equal"])
def test_sort_is_stable(probes, shape, size, threads):
    rng = np.random.default_rng(size)
    keys = rng.integers(0, 2**64, size, np.uint64)
    skewed = keys >> rng.integers(0, 64, size, np.uint64)
    keys = {"wide": keys, "few": keys % 5 + 2**63, "skewed": skewed, "equal": keys * 0}[shape]
    order, values = keys.argsort(kind="stable"), np.arange(size)
    expected = keys[order]
    run(probes.sort_in_place, keys, values, threads=threads)
    assert np.array_equal(keys, expected)
    assert np.array_equal(values, order)


@pytest.mark.parametrize("threads", THREADS)
@pytest.mark.parametrize("lines", [1, 3, 50])
def test_nested_loops_visit_each_cell_once(probes, lines, threads):
    signatures = run(probes.nested_signatures, lines, threads=threads)
    assert set(signatures) <= set(range(1000, 1000 + threads))


@pytest.mark.parametrize("threads", [2, 3, 64, 5])
@pytest.mark.parametrize("nested", [False, True])
def test_every_thread_is_woken_for_a_loop_that_has_a_piece_for_it(probes, nested, threads):
    assert run(probes.pieces_by_thread, threads, nested, threads=threads).tolist() == [1] * threads


@pytest.mark.parametrize("size", [10, 100_000, 3_000_000])
def test_a_block_that_is_used_again_is_zeroed_again(probes, size):
    assert not run(probes.dirty_and_zeroed, size).any()


@pytest.mark.parametrize("threads", THREADS)
@pytest.mark.parametrize("direction", range(3))
@pytest.mark.parametrize("name", ["directed hubs", "kronecker", "star", "directed sparse"])
def test_edge_map_applies_each_arc_once(probes, name, direction, threads):
    g = support.graph(name)
    u, v, w = support.arcs_of(g)
    for share in (0, 0.001, 0.6):
        chosen = np.random.default_rng(0).random(g.n) < share
        chosen[g.degrees.argmax()] = True
        rows = np.random.default_rng(1).permutation(np.flatnonzero(chosen))
        totals, frontier = run(probes.inflow, g, rows, direction, threads=threads)
        taken = chosen[u] & (v % 2 == 0)
        assert np.array_equal(totals, np.bincount(v[taken], w[taken], g.n))
        assert np.array_equal(np.sort(frontier), np.unique(v[taken]))


def test_edge_map_refuses_to_overflow_its_output(probes):
    with pytest.raises(RuntimeError, match="more than once"):
        run(probes.inflow, support.clique(100), range(100), 1, True)


def test_a_failed_allocation_is_named_and_leaks_nothing(probes):
    before = psutil.Process().memory_info().vms
    for _ in range(100):
        with pytest.raises(MemoryError, match="a huge block") as caught:
            run(probes.grab, 2**60, threads=1)
    assert isinstance(caught.value, sage.SageError)
    assert psutil.Process().memory_info().vms - before < 50 << 20


def test_a_kernel_needs_run(probes):
    with pytest.raises(RuntimeError, match=r"sage\.engine\.run"):
        probes.grab(8)
