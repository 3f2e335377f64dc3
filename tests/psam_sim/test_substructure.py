"""The counted work of triangles and cliques, on inputs that a small change could make slow."""

import numpy as np
import pytest

import psam_sim
import sage
from tests import support

SIDE = 100


def mesh_with(*more):
    u, v, _ = support.arcs_of(sage.generate.grid(SIDE))
    return sage.Graph.from_edges(*np.hstack([(u, v), *more]).astype(np.int64))


def fan(hub, leaves):
    return np.full(leaves, hub), np.linspace(0, SIDE**2 - 1, leaves)


ODD_PARTS = {
    "one longer row": [fan(5000, 33)],
    "one long row": [fan(5000, 300)],
    "a hub first": [fan(0, 2000)],
    "a hub last": [fan(SIDE**2 - 1, 2000)],
    "hubs": [fan(hub, 500) for hub in (0, 3000, 7000, SIDE**2 - 1)],
    "a clique": [np.add(np.triu_indices(30, 1), 4000)],
}


@pytest.mark.parametrize("name", ODD_PARTS)
def test_a_few_odd_rows_do_not_slow_a_meshs_triangles(name):
    even, odd = (
        psam_sim.measure(sage.triangle_count, g) for g in (mesh_with(), mesh_with(*ODD_PARTS[name]))
    )
    assert odd.work() < 3 * even.work()  # An edge at a hub costs a few binary searches.
    assert odd.small_peak_bytes < SIDE**2


def test_large_cliques_cost_about_as_much_as_triangles():
    u, v = np.triu_indices(60, 1)
    kept = (u > 10) | (v != u + 1)
    g = sage.Graph.from_edges(u[kept], v[kept])
    work = [psam_sim.measure(sage.clique_count, g, k).work() for k in (3, 4, 10, 30)]
    assert max(work) < 2 * work[0]
