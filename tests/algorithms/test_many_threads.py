"""Far more threads than cores change neither a call's answer, nor much of its memory or work."""

import functools

import pytest

import psam_sim
import sage
from sage.algorithms._declaration import threads_bytes
from tests import support
from tests.support import CALLS, DIRECTED_CALLS, EVERY_CALL


@functools.cache
def skewed(scale):
    return sage.generate.kronecker(scale, 3, weights=(1, 20))


@pytest.mark.parametrize("call", EVERY_CALL)
def test_the_answer_at_64_threads(call):
    for name in ["hubs", "shuffled grid"] + ["directed kronecker"] * (call in DIRECTED_CALLS):
        g = support.graph(name)
        found = EVERY_CALL[call](g, threads=64)
        sage.verify.check(g, found, threads=64)
        support.assert_same_answer(found, EVERY_CALL[call](g, threads=1))


@pytest.mark.parametrize("call", EVERY_CALL)
def test_the_memory_at_256_threads(call):
    """The graph is so large that a bitmap for each thread would take over twice the allowance."""
    g = skewed(17)
    few, many = (EVERY_CALL[call](g, threads=threads).peak_bytes for threads in (2, 256))
    assert many - few <= threads_bytes(g.n, 256)


@pytest.mark.parametrize("call", CALLS)
def test_the_work_at_256_threads(call):
    few, many = (psam_sim.measure(CALLS[call], skewed(15), threads=each) for each in (2, 256))
    assert many.work() <= 2 * few.work()
