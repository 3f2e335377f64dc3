"""What holds for every problem and method."""

import csv
import functools
import tempfile

import numpy as np
import pytest

import sage
from tests import support
from tests.support import CALLS, DIRECTED_CALLS, assert_same_answer

pytestmark = pytest.mark.parametrize("call", CALLS)
MILLION = 1_000_000


def test_it_verifies_and_does_not_depend_on_the_threads(call):
    for name in support.ALL if call in DIRECTED_CALLS else support.UNDIRECTED:
        if "wiki" in name or "foodweb" in name or name == "gap":
            continue  # public graphs may be absent; each problem's own tests have them
        g = support.graph(name)
        first, *others = (CALLS[call](g, threads=threads) for threads in (8, 2, 1))
        sage.verify.check(g, first)
        for other in others:
            assert_same_answer(first, other)


@functools.cache
def view_and_copy(name):
    g = support.graph(name)
    view = g.filter(np.arange(g.n) % 11 != 3, max_weight=17, block_size=64 + 128 * (name == "hubs"))
    return view, sage.Graph.from_edges(*support.arcs_of(view), g.directed, g.n)


def test_a_view_gives_the_answer_of_a_copy(call):
    for name in ["hubs", "kronecker"] + ["directed hubs"] * (call in DIRECTED_CALLS):
        view, copy = view_and_copy(name)
        found = CALLS[call](view, threads=4)
        assert_same_answer(found, CALLS[call](copy))
        sage.verify.check(view, found)


@functools.cache
def packed_and_plain(name, block_size):
    """With the larger blocks, both are views that hide a fifth of the arcs."""
    with tempfile.TemporaryDirectory() as folder:
        support.graph(name).save(f"{folder}/g.sgr", compress=True, block_size=block_size)
        graphs = [sage.open(f"{folder}/g.sgr"), support.graph(name)]
    if block_size == 64:
        return graphs
    return [g.filter(predicate=lambda u, v, w: (u + w) % 5 > 0) for g in graphs]


@pytest.mark.parametrize("block_size", [64, 512])
def test_compression_changes_no_answer(call, block_size):
    for name in ["hubs", "kronecker"] + ["directed hubs"] * (call in DIRECTED_CALLS):
        packed, plain = packed_and_plain(name, block_size)
        found = CALLS[call](packed, threads=4)
        assert_same_answer(found, CALLS[call](plain))
        sage.verify.check(packed, found)


@pytest.fixture(scope="module")
def long_path():
    return support.path(MILLION)


def test_a_path_of_a_million_vertices(call, long_path):
    if call == "hyperball":
        pytest.skip("it takes a round for each distance; its own tests have a shorter path")
    found, steps = CALLS[call](long_path), np.abs(np.arange(MILLION) - 1)  # from vertex 1
    sage.verify.check(long_path, found)
    exact = {
        "depth": steps,
        "distance": steps,
        "width": np.where(steps, 1, np.inf),
        "core": np.ones(MILLION),
        "articulation_points": np.arange(1, MILLION - 1),
    }
    if call == "multi_source_bfs":
        exact = {"eccentricity": [MILLION - 2, MILLION - 1, MILLION - 1]}
    for name in exact.keys() & vars(found).keys():
        assert np.array_equal(getattr(found, name), exact[name])


def test_no_vertices(call):
    g = sage.Graph.from_edges([], [])
    function = CALLS[call].algorithm.face
    if "source" in " ".join(function.__annotations__):
        with pytest.raises(KeyError, match="it is empty"):
            function(g, 0)
    else:
        found = CALLS[call](g)
        sage.verify.check(g, found)
        assert list(found.to_dict().values()) in ([], [0])  # A count is one entry.


@pytest.fixture(scope="module")
def mirrored():
    g = support.graph("kronecker")
    return sage.Graph.from_edges(*support.arcs_of(g), True, g.n)


def test_direction(call, mirrored):
    found = CALLS[call](mirrored)
    sage.verify.check(mirrored, found)
    assert_same_answer(found, CALLS[call](support.graph("kronecker")))
    if call not in DIRECTED_CALLS:
        for g in (
            support.graph("directed sparse"),
            mirrored.filter(predicate=lambda u, v, w: u < v),
        ):
            with pytest.raises(sage.InputError, match="directed=False"):
                CALLS[call](g)


def test_tables_speak_ids_and_progress_ends_complete(call, tmp_path):
    g, seen = sage.Graph.from_edges(list("abcc"), list("bcad")), []
    found = CALLS[call](g, progress=lambda *figures: seen.append(figures))
    found.save(tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    assert rows
    for name in rows[0].keys() & {"vertex", "source", "target", "parent"}:
        assert {row[name] for row in rows} <= set("abcd")
    assert found.to_dict()
    assert len(repr(found)) < 130
    assert seen[-1][0] == seen[-1][1] > 0
