"""Many runs of each algorithm on crowded threads: every answer is right, and memory stays level.

Then ten times as many bits of files are flipped.
"""

import functools
import sys
import time

import numpy as np
import psutil

import sage
from sage.engine import _cpus
from sage.engine.memory import fail_allocation
from tests import flips, support

GROWTH = 4 << 20


@functools.cache
def _graphs():
    return [
        sage.generate.kronecker(14, 4, weights=(1, 20)),
        sage.generate.uniform(15, 2, weights=(1, 20), compress=True),
        support.graph("hubs"),
        sage.generate.kronecker(14, 4, weights=(1, 20), directed=True),
    ]


def _is_verified_already(found, first):
    arrays = vars(found).keys() - {"graph", "_usage", "_home", "_start"}
    return all(
        np.allclose(found.score, first.score, 1e-9, 0)
        if name == "score"
        else np.array_equal(vars(found)[name], vars(first)[name])
        for name in arrays
    )


def soak(name, runs):
    """Returns the growth of private memory after the first tenth of the runs."""
    call, firsts, process = support.EVERY_CALL[name], [], psutil.Process()
    for g in _graphs():
        if name in support.DIRECTED_CALLS or not g.directed:
            firsts.append(call(g, threads=8))
            sage.verify.check(g, firsts[-1])
    blocks, before = fail_allocation(0), 0
    for run in range(runs):
        first = firsts[run % len(firsts)]
        found = call(first.graph, threads=8)
        if not _is_verified_already(found, first):
            sage.verify.check(first.graph, found)
        del found
        before = process.memory_info().rss if run <= runs // 10 else before
    assert fail_allocation(0) <= blocks
    return process.memory_info().rss - before


def main(runs=1000):
    _cpus.CROWD, worst = True, 0
    for name in support.EVERY_CALL:
        start, growth = time.monotonic(), soak(name, int(runs))
        print(
            f"{name}: {runs} runs in {time.monotonic() - start:.0f} s, {growth >> 10:+} KiB",
            flush=True,
        )
        worst = max(worst, growth)
    flips.main(10 * int(runs))
    return int(worst > GROWTH)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
