import lzma
import random

import numpy as np
import pytest
import scipy.sparse.csgraph

import sage
from bench import ours, real
from bench.graphs import Workload
from tests import support, webgraph_files


@pytest.fixture
def data(tmp_path, monkeypatch):
    """Small stand-ins for the public files, each with 1,000 vertices."""
    rng = random.Random(0)
    for folder in ("webgraph", "roads"):
        (tmp_path / folder).mkdir()
    for name in ("cnr-2000", "dblp-2010"):
        rows = [*webgraph_files.random_rows(700, rng), *[[]] * 300]
        webgraph_files.write(tmp_path / "webgraph" / name, rows, webgraph_files.Coding(), rng)
    lines = (f"{u} {(u + step) % 1000} {u * 0.007:.3f}\n" for u in range(1000) for step in (1, 9))
    (tmp_path / real.FILES["highways"]).write_bytes(lzma.compress("".join(lines).encode()))
    lines = (f"{u} {(u + step) % 1000}\n" for u in range(1000) for step in (1, 31))
    (tmp_path / real.FILES["florida"]).write_bytes(lzma.compress("".join(lines).encode()))
    monkeypatch.setenv("SAGE_TEST_DATA", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("family", real.FILES)
def test_a_real_graph_and_its_tiling(family, data):
    plain, tiled = Workload(family, 21, data), Workload(f"{family}-tiled", 13, data)
    given = support.arc_dict(sage.read(data / real.FILES[family], directed=family == "dcnr"))
    arcs = support.arc_dict(plain.graph())
    assert arcs.keys() == given.keys()
    assert all(arcs.get((v, u), w) == w for (u, v), w in arcs.items())
    if family == "highways":
        assert arcs == {arc: round(100 * length) for arc, length in given.items()}
    else:
        assert set(arcs.values()) == set(range(1, 21))

    g = tiled.graph()
    assert (g.n, g.m, g.directed) == (8000, 8 * plain.graph().m, tiled.directed)
    u, v, w = (column.astype(int) for column in support.arcs_of(g))
    assert [arcs[arc] for arc in zip(u % 1000, v % 1000, strict=True)] == w.tolist()
    apart = (v // 1000 - u // 1000) % 8
    assert set(apart) == {0, 1, 7}
    assert 0.007 < np.mean(apart != 0) < 0.013

    for work in (plain, tiled):
        matrix = support.as_scipy(work.graph())
        labels = scipy.sparse.csgraph.connected_components(matrix, True, "strong")[1]
        assert labels[work.source] == np.bincount(labels).argmax()
        assert ("core-numbers" in ours.suited(ours.PROBLEMS, work)) == (family != "dcnr")


def test_a_tiled_graph_has_the_fewest_copies_that_reach_its_arcs(data):
    arcs = Workload("highways", 21, data).graph().arcs
    for wanted, copies in ((3 * arcs, 3), (3 * arcs + 1, 4)):
        assert Workload("highways-tiled", 21, data, tiled_arcs=wanted).graph().n == 1000 * copies


def test_a_missing_public_graph_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("SAGE_TEST_DATA", str(tmp_path))
    with pytest.raises(SystemExit, match="SAGE_TEST_DATA to a folder with webgraph/dblp-2010"):
        Workload("dblp-tiled", 20, tmp_path).sgr()


@pytest.mark.parametrize("family", ["cnr", "dcnr"])
def test_a_very_long_ring_repeats_one_copy(data, family, monkeypatch):
    arcs = Workload(family, 21, data).graph().arcs
    monkeypatch.setattr(real, "_MOST_SORTED", 0)
    found = Workload(f"{family}-tiled", 21, data, tiled_arcs=6 * arcs).graph()
    g = sage.read(data / real.FILES[family], directed=family == "dcnr")
    u, v, w, *_ = map(
        np.concatenate, zip(*(each[:3] for each in real._ring(g, 6, None, True)), strict=True)
    )
    expected = sage.Graph.from_edges(u, v, w, g.directed, n=6 * g.n)
    assert (found.directed, support.arc_dict(found)) == (g.directed, support.arc_dict(expected))
