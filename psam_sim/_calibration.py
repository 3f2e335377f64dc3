"""What each event of the block model costs on this machine, fitted to timed calls."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import sage
from sage.engine.threads.parallel import default_threads

from ._claims._calls import Call
from ._claims._instance import Instance
from ._claims._table import PROBLEMS
from ._cost import Cost
from ._measure import measure

_WEIGHTS = (1, 20)
_TIMINGS = 4  # before the counted run, and as many after
_REFITS = 8  # Each refit reweighs the calls, until errors above and below count alike.
_STEPS = 2000  # The costs settle within this many steps of coordinate descent.


class Terms(NamedTuple):
    """The amounts of each thing that takes time; or the seconds that one of each takes."""

    accesses: float  # In DRAM, an access costs the same in either tier.
    middle_misses: float
    far_misses: float
    streamed_lines: float
    surprises: float
    atomics: float
    code_bytes: float
    # More threads do not shorten the rest.
    unshared: float
    loops: float
    calls: float


SHARED = Terms._fields.index("unshared")


def terms_of(cost: Cost[Any]) -> Terms:
    assert cost._events is not None
    return Terms(accesses=cost.work(1), calls=1, **cost._events._asdict())


def counted_and_timed(call: Call, x: Instance) -> tuple[Cost[Any], float]:
    """A call's cost in the block model, and its shortest time when nothing is counted."""
    before = [call(x).seconds for _ in range(_TIMINGS)]
    cost = measure(call, x, block=64)
    return cost, min(*before, *(call(x).seconds for _ in range(_TIMINGS)))


@functools.cache
def unit_costs() -> tuple[Terms, int]:
    """The seconds for each term, and the threads at which they were timed.

    The graphs are skewed, sparse and beyond the caches, dense, and of high diameter.
    """
    graphs = (
        sage.generate.kronecker(14, 8, seed=1, weights=_WEIGHTS),
        sage.generate.uniform(17, 2, seed=1, weights=_WEIGHTS),
        sage.generate.uniform(13, 24, seed=1, weights=_WEIGHTS),
        sage.generate.grid(250, weights=_WEIGHTS),
    )
    rows = []
    for x in map(Instance, graphs):
        for call in PROBLEMS.values():
            cost, seconds = counted_and_timed(call, x)
            rows.append(np.array(terms_of(cost)) / seconds)
    return Terms(*fit(np.array(rows)).tolist()), default_threads()


def fit(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """Costs, none negative, that bring each row's total as near to 1 as may be."""
    scales = np.maximum(rows.mean(axis=0), 1e-300)
    rows, costs, weights = rows / scales, np.zeros(rows.shape[1]), np.ones(len(rows))
    for _ in range(_REFITS):
        gram, moments = rows.T * weights @ rows, rows.T @ weights
        for step in range(_STEPS):
            j = step % len(costs)
            if gram[j, j]:
                costs[j] = max(0, costs[j] + (moments[j] - gram[j] @ costs) / gram[j, j])
        weights = 1 / np.maximum(rows @ costs, 0.1)
    return np.asarray(costs / scales)
