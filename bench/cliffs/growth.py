"""Every default call on every awkward input, at two sizes, against its declared work."""

import argparse
import itertools
import time
from collections.abc import Iterator

import psam_sim
import sage

from ..measure import PeerError
from ..worker import Worker
from . import calls, inputs
from .calls import Size
from .finding import SETUP_SECONDS, Finding
from .inputs import Input

FACTOR = 10  # between the two sizes, so that a quadratic call outgrows a linear bound tenfold

# How much faster than its bound a cost may grow. A larger graph may take other kinds of round, and
# its time also suffers from outgrowing a cache.
_WORK_SLACK = 2.0
_TIME_SLACK = 4.0
_LEAST_SECONDS = 0.02  # A time under this is no cliff, and is mostly noise.
_RETRIES = 4  # of a time that seems too long, since a pause can only lengthen it
_COUNTING_COST = 10  # A counted call is given this many times the timeout.


def findings(options: argparse.Namespace, worker: Worker) -> Iterator[Finding]:
    for shape, order, weights in itertools.product(options.shapes, options.orders, options.weights):
        small = Input(shape, order, weights, options.n, options.seed)
        for name in options.calls:
            if _suits(name, small):
                flags = f"--calls {name} --shapes {shape} --orders {order} --weights {weights}"
                flags += f" --n {options.n} --seed {options.seed}"
                yield Finding(flags, *_examine(name, small, options.timeout, worker))


def _suits(name: str, given: Input) -> bool:
    shape = inputs.SHAPES[given.shape]
    if shape.directed and calls.DECLARED[name].needs_undirected:
        return False
    if given.weights == inputs.NEGATIVE:
        return shape.acyclic and name in calls.TAKE_NEGATIVE_WEIGHTS
    return given.weights == inputs.PLAIN or name in calls.READ_WEIGHTS


def _examine(name: str, small: Input, timeout: float, worker: Worker) -> tuple[float, str]:
    """The larger share of its allowance that the time or the work takes, and the figures."""
    pair = (small, small._replace(n=FACTOR * small.n))
    try:
        sizes = [worker.ask(SETUP_SECONDS, _size, given) for given in pair]
        seconds, iterations = zip(
            *(worker.ask(timeout, _time, name, given) for given in pair), strict=True
        )
        bounds = [
            calls.declared_work(calls.DECLARED[name].work, size._replace(iterations=count))
            for size, count in zip(sizes, iterations, strict=True)
        ]
        growth = bounds[1] / bounds[0]
        allowed = max(_LEAST_SECONDS, _TIME_SLACK * growth * seconds[0])
        longer = seconds[1]
        for _ in range(_RETRIES):
            if longer > allowed:
                longer = min(longer, worker.ask(timeout, _time, name, pair[1])[0])
        work = [worker.ask(_COUNTING_COST * timeout, _work, name, given) for given in pair]
    except PeerError as error:
        return float("inf"), str(error)
    work_growth = work[1] / max(1, work[0])
    figures = (
        f"the bound grows {growth:.0f} times, the work {work_growth:.0f} times, "
        f"and the time from {seconds[0]:.4f} s to {longer:.4f} s"
    )
    return max(longer / allowed, work_growth / (_WORK_SLACK * growth)), figures


# The rest runs in the worker.


def _size(given: Input) -> Size:
    g, source = inputs.build(given)
    depth = sage.bfs(g, source).depth
    return Size(g.n, g.arcs, int(depth[depth != sage.NONE].max()), 1)


def _time(name: str, given: Input) -> tuple[float, int]:
    g, source = inputs.build(given)
    start = time.perf_counter()
    result = calls.call(name, g, source)
    return time.perf_counter() - start, getattr(result, "iterations", 1)


def _work(name: str, given: Input) -> float:
    return psam_sim.measure(calls.call, name, *inputs.build(given), threads=1).work(1)
