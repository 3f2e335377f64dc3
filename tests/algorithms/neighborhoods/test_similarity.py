import networkx as nx
import numpy as np
import pytest

import sage
from tests import layouts, support


@pytest.mark.parametrize("layout", layouts.LAYOUTS)
@pytest.mark.parametrize("threads", [1, 8])
def test_against_networkx(layout, threads, tmp_path, monkeypatch):
    g = layouts.in_layout(
        layout, *layouts.skewed_edges(2)[:2], None, False, tmp_path, monkeypatch, 3001
    )
    pairs = (3001 * np.random.default_rng(0).random((1500, 2)) ** 4).astype(int)
    pairs, twin = pairs[pairs[:, 0] != pairs[:, 1]].tolist(), support.as_networkx(g)
    expected = {
        "common": [len(nx.common_neighbors(twin, *pair)) for pair in pairs],
        "jaccard": [score for *_, score in nx.jaccard_coefficient(twin, pairs)],
        "adamic-adar": [score for *_, score in nx.adamic_adar_index(twin, pairs)],
    }
    for measure, scores in expected.items():
        found = sage.similarity(g, *zip(*pairs, strict=True), measure, threads=threads)
        np.testing.assert_allclose(found, scores)


def test_a_directed_graph():
    g = sage.Graph.from_edges(list("aabbc"), list("xyyzy"), directed=True)
    assert sage.similarity(g, "a", ["b", "a", "x"], "common").tolist() == [1, 2, 0]
    assert sage.similarity(g, "a", "b", "adamic-adar").tolist() == [1 / np.log(3)]
    assert sage.similarity(g.reverse(), ["x", "a"], ["y", "b"]).tolist() == [1 / 3, 0]


def test_bad_arguments_and_a_wrong_answer():
    g = sage.generate.grid(4)
    with pytest.raises(sage.InputError, match="u has 2 ids, but v has 1"):
        sage.similarity(g, [0, 1], [2])
    with pytest.raises(sage.InputError, match="measure must be one of"):
        sage.similarity(g, 0, 1, "cosine")
    with pytest.raises(sage.UnknownVertexError):
        sage.similarity(g, 0, 99)
    with pytest.raises(sage.VerificationError, match="from 0 to 5"):
        sage.verify.check_pairs(g, [1], 0, 5, "jaccard")
