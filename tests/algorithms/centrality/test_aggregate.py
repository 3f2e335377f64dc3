import numpy as np
import pytest
import scipy.sparse.linalg

import psam_sim
import sage
from tests import support


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("direction", ["out", "in"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("shape", [(), (3,)])
def test_the_sum_is_scipys_product(shape, weighted, direction, threads):
    g = support.graph("directed hubs")
    matrix, x = g.to_scipy(), np.random.default_rng(0).normal(size=(g.n, *shape))
    if not weighted:
        matrix.data[:] = 1
    found = sage.aggregate(g, x, "sum", weighted, direction, threads=threads)
    assert type(found) is np.ndarray
    np.testing.assert_allclose(found, (matrix if direction == "out" else matrix.T) @ x, atol=1e-8)


@pytest.mark.parametrize(("op", "empty"), [("mean", 0), ("min", np.inf), ("max", -np.inf)])
def test_the_others_by_brute_force(op, empty):
    g = support.random_graph(0, 60, 100, directed=True)
    x = np.asfortranarray(np.random.default_rng(0).normal(size=(g.n, 2)), np.float32)
    x[7, 0] = np.nan
    rows = [x[g.rows(g.neighbors(v))].astype(float) for v in g.ids]
    expected = [getattr(each, op)(axis=0) if len(each) else [empty] * 2 for each in rows]
    np.testing.assert_allclose(sage.aggregate(g, x, op), expected)
    sage.verify.check_aggregate(g, found := sage.aggregate(g, x, op, True, "in"), x, op, True, "in")
    with pytest.raises(sage.VerificationError, match=op):
        sage.verify.check_aggregate(g, found + 1, x, op, True, "in")


def test_an_operator_on_a_view_is_counted():
    g = support.graph("directed hubs").filter(min_weight=3)
    operator, matrix = g.as_operator(weighted=True), g.to_scipy()
    x = np.random.default_rng(0).normal(size=(g.n, 2)) * (1 + 2j)
    np.testing.assert_allclose(operator.T @ (operator @ x), matrix.T @ (matrix @ x), rtol=1e-7)
    cost = psam_sim.measure(scipy.sparse.linalg.svds, operator, 1, tol=1e-3)
    assert (cost.large_writes, cost.large_reads > 4 * g.arcs) == (0, True)


def test_refusals():
    g = support.path(3)
    for values in ([1, 2], ["a"] * 3, np.ones((3, 1, 1)), [1j] * 3, [[1], [1, 2], []]):
        with pytest.raises(sage.InputError, match="values"):
            sage.aggregate(g, values)
    with pytest.raises(sage.InputError, match="op must"):
        sage.aggregate(g, [1, 2, 3], "median")
