"""Closing or dropping a graph that something still uses."""

import gc
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import sage
from tests import support


@pytest.fixture
def path(tmp_path):
    support.graph("kronecker").save(tmp_path / "g.sgr")
    return tmp_path / "g.sgr"


def is_mapped(path):
    gc.collect()
    return str(path) in Path("/proc/self/maps").read_text()


def test_closing_unmaps_and_refuses(path):
    with sage.open(path) as g:
        assert (is_mapped(path), g.closed, len(g.degrees)) == (True, False, g.n)
    assert (is_mapped(path), g.closed, repr(g)) == (False, True, "<Graph: closed>")
    g.close()
    for use in (lambda: sage.bfs(g, 0), lambda: g.n, lambda: g.degrees, g.filter):
        with pytest.raises(sage.InputError, match="closed"):
            use()


@pytest.mark.parametrize("close", [True, False])
def test_results_and_views_outlive_their_graph(path, close):
    g, twin = sage.open(path), support.graph("kronecker")
    hub = support.busiest(twin)
    paths, view, arcs = sage.shortest_paths(g, hub), g.filter(min_weight=3), g.edge_batches()
    next(arcs)
    if close:
        g.close()
    del g
    assert is_mapped(path)
    assert paths.to_dict() == sage.shortest_paths(twin, hub).to_dict()
    assert paths.path_to(twin.neighbors(hub)[0])[0] == hub
    assert pickle.loads(pickle.dumps(paths)).to_dict() == paths.to_dict()
    del paths
    sage.verify.check(view, sage.coloring(view))
    del view
    assert is_mapped(path)
    del arcs
    assert not is_mapped(path)


def test_closing_during_another_threads_call(path):
    g, running, closed = sage.open(path), threading.Event(), threading.Event()

    def pause(done, total):
        running.set()
        closed.wait()

    with ThreadPoolExecutor(1) as pool:
        ranks = pool.submit(sage.pagerank, g, 0.85, 0, 2000, progress=pause)
        running.wait()
        g.close()
        gc.collect()
        closed.set()
    expected = sage.pagerank(support.graph("kronecker"), tol=1e-12, max_iterations=999).to_dict()
    assert ranks.result().to_dict() == pytest.approx(expected)


def test_every_algorithm_at_once_on_one_graph(path):
    g = sage.open(path)
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(lambda call: call(g, threads=2), support.CALLS.values()))
    for call, found in zip(support.CALLS.values(), together, strict=True):
        support.assert_same_answer(found, call(g))
