import networkx as nx
import numpy as np
import pytest

import sage
from tests import support

METHODS = ["union-find", "ldd"]


@support.with_networkx([name for name in support.UNDIRECTED if name != "hubs"], small=200)
def test_biconnected_components(cases):
    for g, twin in cases():
        blocks = sorted(
            sorted((min(e), max(e)) for e in edges)
            for edges in nx.biconnected_component_edges(twin)
        )
        joints = sorted(nx.articulation_points(twin))
        rows = dict(zip(g.ids.tolist(), twin, strict=True))
        for method in METHODS:
            found = sage.biconnected_components(g, method, threads=8)
            ours = [[] for _ in range(found.count)]
            for (u, v), label in found.to_dict().items():
                ours[label].append((rows[u], rows[v]))
            assert sorted(map(sorted, ours)) == blocks
            assert found.articulation_points.tolist() == joints
            assert set(map(tuple, found.bridges.tolist())) == {b[0] for b in blocks if len(b) == 1}
            sage.verify.check(g, found)


@pytest.mark.parametrize("method", METHODS)
def test_block_labels_take_ids(method):
    found = sage.biconnected_components(sage.Graph.from_edges([5, 6, 7, 7], [6, 7, 5, 9]), method)
    ring, tail = found.label(6, 5), found.label(7, 9)
    assert {ring, tail} == {0, 1}
    assert found.label(np.array([9, 7]), [7, 6]).tolist() == [tail, ring]
    assert found.label(7, [5, 9]).tolist() == [ring, tail]
    with pytest.raises(sage.InputError, match="no edge between 5 and 9"):
        found.label([5, 5], [6, 9])
    with pytest.raises(KeyError, match="no vertex 8"):
        found.label(np.array([8]), np.array([5]))
