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


@pytest.mark.parametrize("op", ["sum", "mean", "max"])
@pytest.mark.parametrize("shape", [(), (5,), (1100,)])
def test_float32_stays_as_it_is_and_may_be_mapped(tmp_path, op, shape):
    g = support.random_graph(2, 3000, 20_000)
    values, out = (
        np.lib.format.open_memmap(tmp_path / name, "w+", np.float32, (g.n, *shape)) for name in "ab"
    )
    values[:] = np.random.default_rng(0).random(values.shape)
    expected = sage.aggregate(g, values.astype(np.float64), op, True).astype(np.float32)
    found = sage.aggregate(g, values, op, True)
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, expected, rtol=2e-7)
    assert sage.aggregate(g, values, op, True, out=out, memory_limit="1K") is out
    np.testing.assert_array_equal(out, found)
    if len(shape) == 0:
        sage.verify.check_aggregate(g, out, values, op, True)


def test_a_wrong_out_is_refused(tmp_path):
    g, values = support.path(4), np.memmap(tmp_path / "a", np.float64, "w+", shape=4)
    again = np.memmap(tmp_path / "a", np.float64, "r+")
    for out, message in (
        (values, "overlap"),
        (again, "overlap"),
        (np.empty(5), "shape"),
        (np.empty(4, int), "float32 or float64"),
        (np.empty(8)[::2], "contiguous"),
        ([0.0] * 4, "array"),
    ):
        with pytest.raises(sage.InputError, match=message):
            sage.aggregate(g, values, out=out)


@pytest.mark.parametrize("shape", [(9, 9), (3, 9), (2, 3, 9)])
def test_the_operator_takes_a_batch_of_vectors(shape):
    """SciPy sends such batches from version 1.18."""
    g = support.random_graph(1, 9, 30, directed=True)
    x, matrix = np.random.default_rng(0).random(shape), g.to_scipy().toarray()
    operator = g.as_operator(weighted=True)
    np.testing.assert_allclose(operator._matvec(x), x @ matrix.T)
    np.testing.assert_allclose(operator._rmatvec(x), x @ matrix)
    columns = x.swapaxes(-1, -2)
    np.testing.assert_allclose(operator._matmat(columns), matrix @ columns)
