"""A reordered graph gives the same answers by id as the graph that it was made from."""

import functools
import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import psam_sim
import sage
from sage.command import main
from tests import support
from tests.support import DIRECTED_CALLS, EVERY_CALL

NAMES = {
    "integer": lambda ids: ids,
    "sparse": lambda ids: ids**3 - 10**6,
    "string": lambda ids: np.array([f"v{id}" for id in ids], object),
}
# The kind of ids, whether it is directed, and how it is saved.
KINDS = {
    "integer": ("integer", False, {"order": "locality"}),
    "sparse": ("sparse", False, {"order": "degree", "compress": True}),
    "string": ("string", False, {"order": "locality"}),
    "directed integer": ("integer", True, {"order": "degree"}),
    "directed sparse": ("sparse", True, {"order": "locality"}),
    "directed string": ("string", True, {"order": "locality", "compress": True}),
}
MAY_DIFFER = {
    *("maximal_independent_set", "maximal_matching", "coloring", "set_cover"),
    *("low_diameter_decomposition", "spanner", "spanning_forest", "leiden"),
    *("path_between", "sample_neighbors", "random_walks"),
}
SCORED = {"pagerank", "betweenness", "hyperball"}


@pytest.fixture(scope="module")
def pairs(tmp_path_factory):
    """Each has hubs, many small components, isolated vertices, and many ties among its weights."""

    @functools.cache
    def pair(kind):
        names, directed, options = KINDS[kind]
        rng = np.random.default_rng(3)
        dense = (1500 * rng.random((2, 5000)) ** 3).astype(int)
        ends = np.hstack([dense, rng.integers(1500, 2500, (2, 600)), [range(2500)] * 2])
        u, v = NAMES[names](rng.permutation(2500))[ends]
        g = sage.Graph.from_edges(u, v, rng.integers(1, 4, len(u)), directed)
        folder = tmp_path_factory.mktemp("reordered")
        g.save(folder / "g.sgr")
        g.save(folder / "h.sgr", **options)
        h = sage.open(folder / "h.sgr")
        assert h.reordered
        return sage.open(folder / "g.sgr"), h

    return pair


@pytest.fixture(params=KINDS)
def pair(request, pairs):
    return pairs(request.param)


def blocks(found):
    edges = {}
    for edge, label in found.to_dict().items():
        edges.setdefault(label, set()).add(edge)
    return {frozenset(block) for block in edges.values()}


def assert_same_by_id(name, ours, theirs):
    if name in SCORED:
        assert list(ours.to_dict()) == list(theirs.to_dict())
        np.testing.assert_allclose(*(list(r.to_dict().values()) for r in (ours, theirs)), rtol=1e-5)
    elif name == "biconnected_components":
        assert (blocks(ours), ours._summary()) == (blocks(theirs), theirs._summary())
    elif name not in MAY_DIFFER:
        assert list(ours.to_dict().items()) == list(theirs.to_dict().items())
        assert ours._summary() == theirs._summary()


@pytest.mark.parametrize("threads", [1, 8])
def test_every_call(pair, threads):
    g, h = pair
    for call in (DIRECTED_CALLS if g.directed else EVERY_CALL).values():
        sage.verify.check(h, found := call(h, threads=threads))
        assert_same_by_id(call.algorithm.name, found, call(g, threads=threads))


@pytest.mark.parametrize("name", ["hubs", "directed hubs", "star", "shuffled grid"])
def test_ties_in_rows_that_threads_share(tmp_path, name):
    (g := support.graph(name)).save(tmp_path / "h.sgr", order="locality")
    h = sage.open(tmp_path / "h.sgr")
    ties = {"label_propagation", "strongly_connected_components", "minimum_spanning_forest"}
    for each in sorted(ties & set(DIRECTED_CALLS if g.directed else EVERY_CALL)):
        assert_same_by_id(each, EVERY_CALL[each](h, threads=8), EVERY_CALL[each](g))


@pytest.mark.parametrize("name", ["connected_components", "strongly_connected_components"])
def test_a_verifier_refuses_the_smallest_row_as_a_label(pairs, name):
    _, h = pairs("directed sparse")
    found = getattr(sage, name)(h)
    _, first, places = np.unique(found.label, return_index=True, return_inverse=True)
    found.label[:] = first[places]
    with pytest.raises(sage.VerificationError, match="smallest id"):
        sage.verify.check(h, found)


def test_ids_and_rows(pair):
    g, h = pair
    assert np.array_equal(np.sort(h.ids), g.ids)
    assert np.array_equal(h.rows(h.ids), np.arange(h.n))
    assert np.array_equal(h.ids_at([[7, 0], [3, 7]]), h.ids[[[7, 0], [3, 7]]])
    for id in g.ids[::50].tolist():
        assert id in h
        assert h.ids[h.row(id)] == id
        assert np.array_equal(h.neighbors(id), g.neighbors(id))
    messages = set()
    for each in pair:
        assert 2**62 not in each
        with pytest.raises(sage.UnknownVertexError) as error:
            each.row(2**62)
        messages.add(str(error.value))
    assert len(messages) == 1


def edges(g, **options):
    batches = g.edge_batches(1000, **options)
    return sorted(edge for batch in batches for edge in zip(*batch, strict=True))


def test_exports_and_views(pair):
    g, h = pair
    assert (edges(h), edges(h, both_ways=True)) == (edges(g), edges(g, both_ways=True))
    rows = h.rows(g.ids)
    assert (h.to_scipy()[rows][:, rows] != g.to_scipy()).nnz == 0
    assert h.to_networkx().adj == g.to_networkx().adj
    theirs, ours = (each.filter(each.degrees > 1, min_weight=2) for each in pair)
    for view in (ours, pickle.loads(pickle.dumps(ours))):
        assert np.array_equal(view.ids, h.ids)
        assert edges(view) == edges(theirs)
        found = sage.connected_components(view)
        assert found.to_arrow() == sage.connected_components(theirs).to_arrow()
        assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


@pytest.mark.parametrize("ending", [".wel", ".parquet", ".mtx", ".graph", ".adj", ".bin", ".wsg"])
def test_other_formats_get_the_same_bytes(pair, tmp_path, ending):
    if ending != ".graph" or not pair[0].directed:
        for name, each in zip("gh", pair, strict=True):
            sage.write(each, tmp_path / f"{name}{ending}")
        assert (tmp_path / f"g{ending}").read_bytes() == (tmp_path / f"h{ending}").read_bytes()


def test_a_warm_start_is_matched_by_id(pair):
    for source, target in (pair, pair[::-1]):
        assert sage.pagerank(target, start=sage.pagerank(source)).iterations == 1


def test_a_column_of_a_table_is_not_silently_read_by_row(pairs):
    _, h = pairs("integer")
    score = sage.pagerank(h).to_pandas()["score"]
    with pytest.warns(sage.InputWarning, match="read by row"):
        sage.pagerank(h, start=score)
    assert sage.pagerank(h, start=pd.Series(score).reindex(h.ids)).iterations == 1


def test_the_same_sources_are_drawn_and_workers_agree(pairs):
    g, h = pairs("string")
    theirs = sage.betweenness(g, samples=9, seed=4)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        ours = sage.betweenness(h, samples=9, seed=4, executor=pool)
    assert np.array_equal(h.ids[ours.sources], g.ids[theirs.sources])
    assert_same_by_id("betweenness", ours, theirs)


def test_the_cost_model(pairs):
    g, h = pairs("string")
    assert psam_sim.Instance(h).source == psam_sim.Instance(g).source
    for face in (sage.connected_components, sage.label_propagation, sage.minimum_spanning_forest):
        cost = psam_sim.measure(face, h)
        assert cost.large_writes == 0
        assert_same_by_id(face.__name__, cost.result, face(g))


def test_the_command(pairs, tmp_path, capsys, monkeypatch):
    def run(*arguments):
        assert not main([*map(str, arguments), "--json"])
        return json.loads(capsys.readouterr().out)

    g, _ = pairs("sparse")
    run("convert", g.path, path := tmp_path / "h.sgr", "--order", "locality")
    ours, theirs = run("info", path), run("info", g.path)
    assert (ours["ids"], ours["reordered"], theirs["reordered"]) == (theirs["ids"], True, False)
    ours, theirs = (run("bfs", each, "--source", support.busiest(g)) for each in (path, g.path))
    assert ours["reached"] == theirs["reached"] > 1
    sources, bfs = [], sage.bfs
    monkeypatch.setattr(
        sage, "bfs", lambda g, source, **_: sources.append(source) or bfs(g, source)
    )
    run("gbbs", "BFS", path, "-s", "-src", 5, "-rounds", 1)
    assert sources == [g.ids[5]]
