"""Counts that can be worked out on paper."""

import numpy as np
import pytest

import psam_sim
import sage
from psam_sim import Counts
from tests import support


def writable_clique(n):
    matrix = support.as_scipy(support.clique(n))
    return sage.Graph.from_scipy(matrix), matrix.indices


@pytest.mark.parametrize("threads", support.THREADS)
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        # small reads, small writes, large reads, large writes, depth
        (("loop", 0), (0, 0, 0, 0, 0)),
        (("loop", 1), (0, 1, 1, 0, 2)),
        (("loop", 64), (0, 64, 64, 0, 6 + 2)),
        (("loop", 65), (0, 65, 65, 0, 7 + 2)),
        (("serial", 50), (0, 50, 50, 0, 100)),
        (("nested", 4, 20), (0, 200, 200, 0, 2 + 7 + 2)),  # of 20, 40, 60 and 80 iterations
        (("atomics", 32), (64, 64, 0, 0, 5 + 4)),
        (("memcpy", 21), (0, 11, 11, 0, 22)),
        (("stores", 90), (0, 0, 90, 90, 7 + 2)),
        (("memset", 10), (0, 0, 0, 5, 5)),
    ],
)
def test_tiny_kernels(specimens, arguments, expected, threads):
    g, targets = writable_clique(10)
    before = targets.copy()
    cost = psam_sim.measure(specimens.tiny, g, *arguments, threads=threads)
    assert Counts(*expected) == Counts(*(getattr(cost, name) for name in Counts.__annotations__))
    assert cost.small_peak_bytes == 4 * 90
    assert (cost.work(9), cost.io(9)) == (
        sum(expected[:3]) + 9 * expected[3],
        expected[2] + 9 * expected[3],
    )
    assert np.array_equal(targets, before) == (cost.large_writes == 0)


def test_the_block_model_counts_each_kind_of_atomic_update(specimens):
    def atomics(count):
        g, _ = writable_clique(10)
        cost = psam_sim.measure(specimens.tiny, g, "atomics", count, threads=1, block=64)
        return cost._events.atomics

    assert atomics(64) - atomics(32) == 2 * 32  # an addition and a compare-and-swap in each step


def test_memory_mode(specimens):
    """The cells are 260 whole lines."""
    g, lines = support.clique(65), 260

    def traffic(cache_lines):
        cost = psam_sim.measure(
            specimens.sweep_twice, g, model="memory-mode", small_memory=64 * cache_lines
        )
        assert cost.small_writes == 2 * 8 * lines
        return cost.large_reads // 8, cost.large_writes // 8

    assert traffic(lines) == (lines, 0)
    assert traffic(100) == (2 * lines, 2 * lines - 100)


def test_assertions(specimens):
    clean, dirty = (
        psam_sim.measure(specimens.tiny, writable_clique(10)[0], what, 64)
        for what in ("loop", "stores")
    )
    psam_sim.assert_no_large_writes(clean)
    with pytest.raises(psam_sim.BoundError, match="64 writes to large memory, in: kernel"):
        psam_sim.assert_no_large_writes(dirty)
    for check, bound in (
        (psam_sim.assert_work, 128),
        (psam_sim.assert_depth, 8),
        (psam_sim.assert_small_memory, 360),
    ):
        check(clean, bound)
        with pytest.raises(AssertionError, match=f"is {bound}, above its bound of {bound - 1}"):
            check(clean, bound - 1)
