import numpy as np
import pytest
import scipy.sparse

import sage
from sage import Graph
from tests import support
from tests.support import arc_dict


def test_ids_and_rows():
    g = Graph.from_edges([50, -3, 50, 8], [7, 7, -3, 8])
    assert (g.n, g.m, g.arcs, g.directed, g.weighted) == (4, 3, 6, False, False)
    assert (g.ids.tolist(), g.degrees.tolist()) == ([-3, 7, 8, 50], [2, 2, 0, 2])
    assert (g.row(np.int32(50)), g.neighbors(7).tolist(), len(g.neighbors(8))) == (3, [-3, 50], 0)
    for stranger in (0, 51, 2**70, "7", 7.5, None):
        assert stranger not in g
        with pytest.raises(KeyError, match="no vertex"):
            g.row(stranger)


def test_string_ids():
    g = Graph.from_edges(np.array(["é", "b", ""]), ["Z", "é", "b"], directed=True)
    assert (g.ids.tolist(), g.neighbors("b").tolist(), g.row("")) == (["", "Z", "b", "é"], ["é"], 0)
    assert "c" not in g
    assert 0 not in g


def test_ids_of_every_size():
    assert Graph.from_edges([2**64 - 1], [0]).neighbors(0).tolist() == [2**64 - 1]
    assert Graph.from_edges([2**63 - 1], [-(2**63)]).ids.tolist() == [-(2**63), 2**63 - 1]
    assert Graph.from_edges(np.array([3.0]), np.array([4], np.uint8)).ids.tolist() == [3, 4]
    assert Graph.from_edges([1], [2], n=5).ids.tolist() == [0, 1, 2, 3, 4]
    assert Graph.from_edges([], []).n == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1]), "u has 2 entries, but v has 1"),
        (([1], [2], [1, 2]), "weights has 2"),
        (([1, "a"], [2, 3]), "not int and str"),
        (([1], ["a"]), "not a mix"),
        (([1.5], [2]), "not an exact integer"),
        (([-1], [2**63]), "no type holds both"),
        (([2**64], [1]), "must all fit"),
        ((np.zeros((2, 2)), [1, 2]), "one-dimensional"),
        (([1], [2], [np.nan]), "finite"),
        (([1], [2], ["x"]), "real numbers"),
        (([1], [2], [2**53 + 1]), "not exact"),
        (([1], [5], None, False, 5), r"5 is outside 0\.\.4"),
        (([-1], [0], None, False, 5), "-1 is outside"),
    ],
)
def test_bad_edges(arguments, message):
    with pytest.raises(sage.InputError, match=message):
        Graph.from_edges(*arguments)


@pytest.mark.parametrize("name", ["kronecker", "directed hubs"])
def test_read_only_csr_arrays_are_used_in_place(name):
    original = support.graph(name)
    matrix = support.as_scipy(original)
    for array in (matrix.indptr, matrix.indices, matrix.data):
        array.flags.writeable = False
    for g in (Graph.from_csr(matrix.indptr, matrix.indices, matrix.data), Graph.from_scipy(matrix)):
        assert np.shares_memory(g._contents.out.targets, matrix.indices)
        assert np.shares_memory(g._contents.out.weights, matrix.data)
        assert repr(g) == repr(original)
        for incoming in (False, True):
            assert np.array_equal(support.arcs_of(g, incoming), support.arcs_of(original, incoming))


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_csr_direction_and_tidying(dtype):
    def make(offsets, targets, *rest):
        return Graph.from_csr(offsets, np.array(targets, dtype), *rest)

    assert not make([0, 1, 2], [1, 0]).directed
    assert make([0, 1, 2], [1, 0], None, True).m == 2
    assert make([0, 1, 2], [1, 0], [1, 2]).directed
    assert arc_dict(make([0, 1, 1], [1], [4], False)) == {(0, 1): 4, (1, 0): 4}
    untidy = make([0, 4, 4, 4], [2, 1, 0, 2], [5, 6, 7, 3])
    assert (arc_dict(untidy), untidy.report) == ({(0, 1): 6, (0, 2): 3}, (4, 1, 1))
    assert make([0], []).n == 0


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize(
    ("offsets", "targets", "message"),
    [
        ([], [], "offsets must be"),
        ([1, 1], [0], "run from 1"),
        ([0, 2], [0], "not from 0 to 1"),
        ([0, 9, 2], [1, 0], "fall at row 1"),
        ([0, 1, 1], [2], r"2,? (is )?outside"),
        ([0, 1, 1], [-1], r"-1,? (is )?outside"),
    ],
)
def test_bad_csr(offsets, targets, message, dtype):
    with pytest.raises(sage.InputError, match=message):
        Graph.from_csr(offsets, np.array(targets, dtype))


def test_scipy_entries_keep_their_meaning():
    matrix = scipy.sparse.coo_array(([0, 2, 3], ([0, 1, 1], [1, 2, 2])), shape=(4, 4))
    assert arc_dict(Graph.from_scipy(matrix)) == {(0, 1): 0, (1, 2): 5}
    assert Graph.from_scipy(matrix, directed=False).neighbors(1).tolist() == [0, 2]
    assert not Graph.from_scipy(matrix, weighted=False).weighted
    looped = scipy.sparse.csr_array(np.array([[1, 2], [2, 0]]))
    assert arc_dict(Graph.from_scipy(looped)) == {(0, 1): 2, (1, 0): 2}
    assert not Graph.from_scipy(looped).directed
    with pytest.raises(sage.InputError, match="square"):
        Graph.from_scipy(scipy.sparse.csr_array((2, 3)))
    with pytest.raises(sage.InputError, match="SciPy sparse"):
        Graph.from_scipy(np.eye(2))


def test_an_inexact_integer_is_refused_among_floats():
    with pytest.raises(sage.InputError, match="9007199254740993 is not exact"):
        sage.Graph.from_edges([0, 1], [1, 2], [2**53 + 1, 0.5])
    assert sage.Graph.from_edges([0, 1], [1, 2], [2**53 + 2, 0.5]).m == 2


def test_ids_that_rise_from_batch_to_batch_keep_their_edges():
    ids = np.arange(900_000) * 37
    g = sage.Graph.from_edges(ids, ids // 74 * 37)
    assert np.array_equal(g.ids, ids)
    assert g.neighbors(37_000).tolist() == [18_500, 74_000, 74_037]
