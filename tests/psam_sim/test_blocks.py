"""The block model, against counts on paper and a plain simulation."""

import collections

import numpy as np
import pytest

import psam_sim
import sage
from psam_sim import DRAM, OPTANE, measure
from psam_sim._calibration import fit


@pytest.fixture
def mapped(tmp_path):
    """Large memory that starts on a page."""
    return np.memmap(tmp_path / "words", np.int64, "w+", shape=2**15)


@pytest.mark.parametrize("block", [64, 256, 4096])
def test_a_scan_is_sequential_and_is_read_again_unless_it_fits(cheats, mapped, block):
    blocks, twice = mapped.nbytes // block, np.tile(np.arange(len(mapped)), 2)
    for cache, passes in ((mapped.nbytes, 1), (mapped.nbytes // 2, 2)):
        moved = measure(cheats.touch, mapped, twice, False, block=block, cache=cache).transfers
        assert (moved.block, moved.cache, moved.writes) == (block, cache, 0)
        assert (moved.random_reads, moved.bytes_read) == (passes, passes * blocks * block)


@pytest.mark.parametrize(("model", "ways"), [("psam", 8), ("memory-mode", 1)])
def test_random_writes_against_a_plain_simulation(cheats, mapped, model, ways):
    places = np.random.default_rng(0).integers(0, len(mapped), 20_000)
    sets, reads, writes = collections.defaultdict(dict), 0, 0
    for block in (places // 32).tolist():
        held = sets[block % (256 // ways)]
        reads += held.pop(block, None) is None
        held[block] = True
        if len(held) > ways:
            writes += held.pop(next(iter(held)))
    options = {"block": 256, "cache": 256 * 256, "model": model}
    moved = measure(cheats.touch, mapped, places, True, **options).transfers
    slack = 0.1 * (model != "psam")  # for the list of places, which goes through the cache too
    assert (moved.reads, moved.writes) == pytest.approx((reads, writes), rel=slack)
    assert moved.random_reads > 0.8 * moved.reads
    assert moved.io(4) == moved.reads + 4 * moved.writes


def test_every_model_is_charged_in_blocks():
    g = sage.generate.uniform(12)
    ours, large = (
        measure(sage.core_numbers, g, block=256, cache="8K", model=model).transfers
        for model in ("psam", "large")
    )
    assert ours.writes == 0 < large.writes
    assert g.nbytes / 256 <= ours.reads < large.reads
    assert measure(sage.core_numbers, g).transfers is None


def test_bad_arguments_and_a_functions_own():
    g = sage.generate.grid(4)
    for options in ({"block": 100}, {"cache": "1M"}, {"block": 4096, "cache": 10}):
        with pytest.raises(sage.InputError, match="block"):
            measure(sage.bfs, g, 0, **options)
    cost = measure(lambda block, cache: (sage.bfs(g, 0), block, cache), block=7, cache="mine")
    assert (cost.result[1:], cost.transfers) == ((7, "mine"), None)


def test_the_fit_finds_costs_that_are_not_negative():
    amounts, costs = np.random.default_rng(0).lognormal(size=(50, 4)), np.array([2, 0, 5, 0.1])
    np.testing.assert_allclose(fit(amounts / (amounts @ costs)[:, None]), costs, atol=1e-3)


def test_a_prediction_follows_locality_the_machine_and_the_threads(monkeypatch):
    units = psam_sim._calibration.Terms(*[1e-9] * len(psam_sim._calibration.Terms._fields))
    units = units._replace(middle_misses=1e-7, code_bytes=0)
    monkeypatch.setattr(psam_sim._machines, "unit_costs", lambda: (units, 2))
    grid = sage.generate.grid(400)
    ids = np.random.default_rng(0).permutation(grid.n)
    u, v, _ = map(np.concatenate, zip(*grid.edge_batches(rows=True), strict=True))
    ordered, shuffled = (
        measure(sage.connected_components, g, block=64, cache="64K", threads=1)
        for g in (grid, sage.Graph.from_edges(ids[u], ids[v]))
    )
    seconds = DRAM.predict(shuffled, 2).seconds
    assert DRAM.predict(ordered, 2).seconds < seconds < OPTANE.predict(shuffled, 2).seconds
    assert DRAM.predict(shuffled, 4).seconds < seconds < DRAM.predict(shuffled, 1).seconds
