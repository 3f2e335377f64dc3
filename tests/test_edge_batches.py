"""Streaming a graph's edges, and translating between ids and rows."""

import tracemalloc

import numpy as np
import pytest

import sage
from sage import Graph
from tests import support


def joined(batches):
    return [np.concatenate(column) for column in zip(*batches, strict=True)]


@pytest.mark.parametrize("size", [1, 7, 64, 100, 2**18, 2**63 - 1])
@pytest.mark.parametrize("layout", ["plain", "compressed", "view", "compressed view"])
@pytest.mark.parametrize("directed", [False, True])
def test_every_edge_comes_once_in_batches_of_the_size(directed, layout, size):
    rng = np.random.default_rng(0)
    u, v = 3 * rng.integers(0, 900, (2, 2000)) + 5
    u[:700] = 305  # a hub of many blocks
    w = rng.integers(1, 20, len(u))
    g = Graph.from_edges(u, v, w, directed)
    if "compressed" in layout:
        g = g._compressed()
    if "view" in layout:
        g = g.filter(max_weight=12)
    least = {}
    for a, b, weight in zip(u.tolist(), v.tolist(), w.tolist(), strict=True):
        edge = (a, b) if directed else (min(a, b), max(a, b))
        least[edge] = min(weight, least.get(edge, weight))
    most = 12 if "view" in layout else 20
    edges = [(a, b, weight) for (a, b), weight in least.items() if a != b and weight <= most]
    reverses = [] if directed else [(b, a, weight) for a, b, weight in edges]
    for both_ways, expected in ((False, edges), (True, edges + reverses)):
        batches = list(g.edge_batches(size, both_ways=both_ways))
        assert all(0 < len(a) == len(b) == len(c) <= size for a, b, c in batches)
        assert list(zip(*joined(batches), strict=True)) == sorted(expected)


@pytest.mark.parametrize("ids", [[10, 20, 30], ["a", "b", "c"], [1, 2, 2**64 - 1]])
def test_ids_rows_and_weights(ids):
    g = Graph.from_edges(ids[:2], ids[1:])
    ((u, v, w),) = g.edge_batches()
    assert (u.tolist(), v.tolist(), w.tolist()) == (ids[:2], ids[1:], [1, 1])
    assert (u.dtype, w.dtype) == (g.neighbors(ids[0]).dtype, np.float64)
    ((u, v, w),) = g.edge_batches(rows=True, weights=False)
    assert (u.tolist(), v.tolist(), u.dtype, w) == ([0, 1], [1, 2], np.uint32, None)
    assert (g.rows(ids[::-1]).tolist(), g.rows(ids[1]).tolist()) == ([2, 1, 0], [1])
    assert g.ids_at([[2], [0]]).tolist() == [[ids[2]], [ids[0]]]
    assert (g.ids_at(1).tolist(), g.ids_at([]).tolist()) == (ids[1], [])


def test_a_graph_without_edges_has_no_batches():
    for g in (Graph.from_edges([], []), support.path(5).filter(min_weight=2)):
        assert list(g.edge_batches()) == []


def test_the_memory_is_that_of_a_batch():
    g = support.star(300_000)
    tracemalloc.start()
    try:
        count = sum(len(u) for u, _, _ in g.edge_batches(1000))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert count == g.m
    assert peak < g.m


@pytest.mark.parametrize("size", [0, -1, 1.5, None, True])
def test_a_bad_size_is_refused_at_the_call(size):
    with pytest.raises(sage.InputError, match="size must be an integer"):
        support.path(3).edge_batches(size)


def test_closing_refuses_new_streams_but_not_one_that_was_made(tmp_path):
    Graph.from_edges(["a"], ["b"]).save(tmp_path / "g.sgr")
    with sage.open(tmp_path / "g.sgr") as g:
        batches = g.edge_batches()
    with pytest.raises(sage.InputError, match="closed"):
        g.edge_batches()
    assert [column.tolist() for column in joined(batches)] == [["a"], ["b"], [1]]


@pytest.mark.parametrize("rows", [[3], [-1], [0, sage.NONE], [0.5], ["a"], [True]])
def test_what_is_not_a_row_is_refused(rows):
    with pytest.raises(sage.InputError, match="row"):
        support.path(3).ids_at(rows)
