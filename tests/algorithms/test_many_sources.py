import multiprocessing
import operator
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import sage
from tests import support


def test_no_sources():
    g = support.path(3)
    assert (sage.bfs(g, []).reached, sage.multi_source_bfs(g, []).to_dict()) == (0, {})
    assert sage.map_sources(sage.bfs, g, []) == []
    with pytest.raises(sage.InputError, match="nothing to fold"):
        sage.map_sources(sage.bfs, g, [], max)


@pytest.fixture
def g(tmp_path):
    return sage.generate.kronecker(14, 8, path=tmp_path / "g.sgr")


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_executors_give_the_local_answer(g, processes, kind):
    sources, seen = g.ids[:200], []
    with ThreadPoolExecutor(3) as threads:
        pool = threads if kind == "threads" else processes
        for function, options in (
            (sage.betweenness, {}),
            (sage.multi_source_bfs, {"depths": True}),
        ):
            found = function(
                g, sources, executor=pool, progress=lambda *x: seen.append(x), **options
            )
            support.assert_same_answer(found, function(g, sources, **options))
            assert seen[-1] == (200, 200)
        rows = sage.map_sources(sage.Graph.neighbors, g, sources, executor=pool, batch_size=7)
        assert list(map(len, rows)) == g.degrees[:200].tolist()
        assert sage.map_sources(sage.Graph.row, g, sources, operator.add, executor=pool) == 19_900


def test_a_worker_that_sees_another_file_is_refused(g, processes):
    sage.generate.kronecker(14, 8, path=g.path, seed=1)
    with pytest.raises(sage.FormatError, match="is not the file"):
        sage.betweenness(g, [0, 1], executor=processes)
    os.remove(g.path)
    with pytest.raises(FileNotFoundError):
        sage.betweenness(g, [0, 1], executor=processes)


def test_what_workers_cannot_map_is_refused(g, processes):
    for graph in (support.path(3), g.filter(min_weight=1)):
        with pytest.raises(sage.InputError, match="save it"):
            sage.betweenness(graph, 0, executor=processes)
    with pytest.raises(sage.InputError, match="Dask client"):
        sage.betweenness(g, 0, executor=4)
