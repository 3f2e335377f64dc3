import networkx as nx
import numpy as np
import pytest

import sage
from sage import generate
from tests import support


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (4, 7)])
def test_grid(shape):
    expected = nx.convert_node_labels_to_integers(nx.grid_2d_graph(*shape), ordering="sorted")
    g = generate.grid(*shape)
    assert set(support.arc_dict(g)) == set(expected.to_directed().edges)
    assert g.n == len(expected)


@pytest.mark.parametrize("make", [generate.kronecker, generate.uniform])
def test_the_seed_alone_decides(make):
    def arcs(**options):
        return support.arcs_of(make(13, weights=(-2, 3), **options))

    assert np.array_equal(arcs(threads=1), arcs(threads=8, memory="1M"))
    assert not np.array_equal(arcs()[1][:99], arcs(seed=1)[1][:99])
    assert set(arcs()[2]) == set(range(-2, 4))


def test_degrees_follow_the_model():
    n, draws = 1 << 16, 16 << 16
    degrees = generate.uniform(16).degrees
    assert (degrees.mean(), degrees.var()) == pytest.approx((32, 32), rel=0.03)
    g = generate.kronecker(16)
    ones = np.bitwise_count(np.arange(n))
    isolated = np.exp(-2 * draws * 0.76 ** (16 - ones) * 0.24**ones).sum()
    assert (g.degrees == 0).sum() == pytest.approx(isolated, rel=0.02)
    assert g.report.self_loops == pytest.approx(draws * 0.62**16, rel=0.2)
    assert abs(np.corrcoef(ones, g.degrees == 0)[0, 1]) < 0.05  # the ids are permuted


@pytest.mark.parametrize(
    "call",
    [
        lambda: generate.kronecker(32),
        lambda: generate.grid(0),
        lambda: generate.grid(2**16),
        lambda: generate.uniform(3, weights=(2, 1)),
        lambda: generate.uniform(3, weights=5),
        lambda: generate.uniform(3, memory="lots"),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(sage.InputError, match="must be"):
        call()


def test_the_name_of_the_file_chooses_its_format(tmp_path):
    g = sage.generate.grid(4, path=tmp_path / "g.mtx")
    assert (tmp_path / "g.mtx").read_text().startswith("%%MatrixMarket")
    assert sage.read(tmp_path / "g.mtx").m == g.m == 24
    with pytest.raises(sage.InputError, match="does not write"):
        sage.generate.grid(4, path=tmp_path / "g.csv")
