import numpy as np
import pytest

import sage
from sage.engine import run
from tests import support

SYMMETRIC, ASYMMETRIC, OUT_ONLY = range(3)
NO_BUCKET = 2**64 - 1


@pytest.mark.parametrize(("block_size", "threads"), [(1, 8), (128, 1), (1000, 2)])
@pytest.mark.parametrize(
    ("name", "form"),
    [("hubs", SYMMETRIC), ("hubs", ASYMMETRIC), ("directed hubs", ASYMMETRIC), ("hubs", OUT_ONLY)],
)
def test_the_filter(probes, name, form, block_size, threads):
    g = support.graph(name)
    some = np.append(np.arange(9, g.n, 5), 7).astype(np.uint32)
    steps = [(None, 3000, 20_000), (some, 21_000, 45_000), (some, 0, 500), (None, 50_000, 50_900)]
    u, v, w = support.arcs_of(g)
    kept, total = np.ones(len(u), bool), w + u + v
    for rows, low, high in steps:
        chosen = (
            True if rows is None else np.isin(u, rows) | (np.isin(v, rows) & (form == SYMMETRIC))
        )
        kept &= ~(chosen & (low <= total) & (total < high))
    u, v, w = u[kept], v[kept], w[kept]
    arguments = (g, form, block_size, steps, 7, g.n - 1)
    out, into, blocks, common = run(probes.run_filter, *arguments, threads=threads)
    assert np.array_equal(out, np.column_stack([u, v, w]))
    if form != OUT_ONLY:
        assert np.array_equal(into, np.column_stack([v, u, w])[np.lexsort([u, v])])
    assert common == len(np.intersect1d(v[u == 7], v[u == g.n - 1])) > 0
    assert 0 < blocks[7] < g.degrees[7] / max(block_size, 64) / 2  # empty ones were packed out
    assert np.array_equal(np.array(blocks) > 0, np.bincount(u, minlength=g.n) > 0)


def test_a_row_of_more_blocks_than_one_thread_takes(probes):
    g = support.star(1_200_000)
    steps = [(None, 100, 500_000), (None, 500_070, 1_199_000)]
    out, *_ = run(probes.run_filter, g, OUT_ONLY, 64, steps, 0, 1, threads=8)
    expected = [*range(1, 99), *range(499_999, 500_069), *range(1_198_999, g.n)]
    assert [v for u, v, _ in out if u == 0] == expected


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize(("n", "spread"), [(50_000, 50), (300, 2**62), (2_000, 5_000), (3, 9)])
def test_buckets_follow_a_model(probes, n, spread, threads):
    """Keys rise, fall and leave, often enough that the dead entries must be packed out."""
    rng, rounds = np.random.default_rng(n), []
    keys = rng.integers(0, spread, n, np.uint64)

    def respond(key, rows):
        assert key == keys.min()
        assert np.array_equal(np.sort(rows), np.flatnonzero(keys == key))
        keys[rows] = NO_BUCKET
        rounds.append(key)
        changed = rng.permutation(n)[: rng.integers(0, n + 1) if len(rounds) < 40 else 0]
        keys[changed] = key + rng.integers(0, spread, len(changed), np.uint64) // 8
        keys[changed[:1]] = NO_BUCKET
        return changed.astype(np.uint32)

    run(probes.drain_buckets, keys, respond, threads=threads)
    assert (keys == NO_BUCKET).all()
    assert rounds


@pytest.mark.parametrize("threads", support.THREADS)
@pytest.mark.parametrize("share", [0.0001, 0.05, 0.5], ids=["alone", "sparse", "dense"])
@pytest.mark.parametrize("name", ["hubs", "kronecker", "star"])
def test_the_histogram(probes, name, share, threads):
    g = support.graph(name)
    gone = (np.random.default_rng(0).random(g.n) < share) & (g.degrees < 4000)
    u, v, _ = support.arcs_of(g)
    expected = g.degrees - np.bincount(v[gone[u] & ~gone[v]], minlength=g.n)
    rows = np.flatnonzero(gone).astype(np.uint32)
    for floor, every_change in ((3, False), (g.degrees.max() - 1, False), (0, True)):
        degree, reported = run(probes.peel_once, g, rows, floor, every_change, threads=threads)
        due = expected < g.degrees if every_change else (expected <= floor) & (floor < g.degrees)
        assert np.array_equal(degree, expected)
        assert np.array_equal(np.sort(reported), np.flatnonzero(due))


def test_a_bad_block_size(probes):
    with pytest.raises(RuntimeError, match="block size"):
        run(probes.run_filter, sage.generate.grid(2), SYMMETRIC, 2000, [], 0, 1)
