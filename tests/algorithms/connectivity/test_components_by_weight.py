import numpy as np
import pytest
import scipy.sparse.csgraph

import sage


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [1, 12, 40_000])
def test_every_threshold_against_scipy(n, directed, threads, tmp_path):
    rng = np.random.default_rng(n)
    u, v = (n * rng.random((2, 2 * n)) ** 2).astype(int)
    g = sage.Graph.from_edges(u, v, rng.integers(-4, 5, 2 * n) / 2, directed, n)
    g.save(tmp_path / "g.sgr", order="degree")
    found, reordered = (
        sage.components_by_weight(x, threads=threads) for x in (g, sage.open(tmp_path / "g.sgr"))
    )
    sage.verify.check(g, found)
    thresholds = [-np.inf, -2, -0.7, 0, 0.5, 2, 2.1, np.inf]
    table = found.table(thresholds)
    for i, least in enumerate(thresholds):
        matrix = g.to_scipy()
        matrix.data = (matrix.data >= least).astype(float)
        matrix.eliminate_zeros()
        count, label = scipy.sparse.csgraph.connected_components(matrix, directed=False)
        smallest, sizes = np.unique(label, return_index=True)[1], np.bincount(label)
        assert np.array_equal(found.at(least).label, smallest[label])
        assert (found.at(least).count, table["count"][i]) == (count, count)
        assert (table["largest"][i], table["singletons"][i]) == (sizes.max(), (sizes == 1).sum())
        assert reordered.at(least).to_arrow() == found.at(least).to_arrow()


def test_it_needs_the_graph_no_more_and_its_verifier_sees_damage():
    g = sage.Graph.from_edges(["a", "b"], ["b", "c"], [3, 1])
    found = sage.components_by_weight(g)
    for call in (found.at, found.table):
        with pytest.raises(sage.InputError, match="number"):
            call(float("nan"))
    damaged = sage.components_by_weight(g)
    damaged._weight[2] = damaged._joins[1] = 0.5
    with pytest.raises(sage.VerificationError, match="one label at its weight"):
        sage.verify.check(g, damaged)
    g.close()
    assert found.at(2).to_dict() == {"a": "a", "b": "a", "c": "c"}


def test_the_verifier_is_not_quadratic_where_weights_rise_with_the_ids():
    """The joins then form one path, on which a quadratic check would outlast the tests' limit."""
    u = np.arange(600_000)
    g = sage.Graph.from_edges(u, u + 1, u)
    sage.verify.check(g, sage.components_by_weight(g))
