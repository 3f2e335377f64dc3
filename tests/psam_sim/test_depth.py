"""Depth belongs to the algorithm and its input, and not to the schedule."""

import numpy as np
import pytest

import psam_sim
import sage
from tests.support import ONE_RUN


def chains(n):
    rng, at = np.random.default_rng(0), np.arange(n - 1)
    ids, weights = rng.permutation(n), rng.integers(1, 20, n - 1)
    for u, v in ((at, at + 1), (ids[at], ids[at + 1])):
        yield sage.Graph.from_edges(u, v, at + 1)
        yield sage.Graph.from_edges(u, v, weights, directed=True)
    yield sage.Graph.from_edges(
        np.r_[at[1:], 0 * at], np.r_[at[1:], at] + 1, np.r_[weights[1:], at + 1]
    )


DEFAULTS = {row.name: row for row in psam_sim.ROWS if not (row.run.method or row.run.arguments)}
LINKING = ("connected-components", "minimum-spanning-forest", "strongly-connected-components")


@pytest.mark.parametrize("name", DEFAULTS)
def test_on_chains_paths_and_fans(name):
    row = DEFAULTS[name]
    options = {"error": ONE_RUN} if name.startswith("hyperball") else {}
    for g in chains(65_536 if name.startswith(LINKING) else 2048):
        if not g.directed or "directed" in row.takes:
            x = psam_sim.Instance(g)
            depths = [
                psam_sim.measure(row.run, x, threads=each, **options).depth for each in (1, 2, 2, 8)
            ]
            assert max(depths) <= 2 * min(depths)
