"""What is declared about each algorithm is true, and what is made from it is up to date."""

import pickle
import re

import pytest

import psam_sim
import sage
from sage._public import ALGORITHMS
from tests import support
from tests.support import CALLS, EVERY_CALL
from tools import manual

each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda each: each.name)

# A declared rate is a ceiling, but for fixed costs; and some ordinary graph comes near it.
MOST, LEAST = 1.05, 0.75
TAKE_MORE_IF_NEGATIVE = ("bellman_ford", "shortest_paths")


def test_the_manual_is_up_to_date():
    for text in (page.read_text("utf-8") for page in manual.PAGES):
        assert "tools/manual writes" in text
        assert text == manual.rewritten(text), "run tools/manual"


@pytest.fixture(scope="module")
def graphs():
    weights = (1, 20)
    return [
        sage.generate.uniform(16, 8, weights=weights),
        sage.generate.uniform(14, 32, weights=weights),
        support.path(2**16),
        sage.generate.kronecker(16, 8, weights=weights),
        sage.generate.grid(256, weights=weights),
        sage.generate.uniform(16, 8, weights=weights, directed=True),
        sage.generate.uniform(16, 2, weights=weights, directed=True),
    ]


@pytest.mark.parametrize("name", [name for name, call in CALLS.items() if not call.variant])
def test_the_declared_memory_is_what_a_call_takes(name, graphs):
    call = CALLS[name]
    if call.algorithm.name in TAKE_MORE_IF_NEGATIVE:
        graphs = [*graphs, sage.generate.uniform(16, 2, weights=(-1, 20))]
    shares = [
        call(g, threads=2).peak_bytes / call.memory.expected_bytes(g)
        for g in graphs
        if not (g.directed and call.algorithm.needs_undirected)
    ]
    assert LEAST < max(shares) < MOST
    assert call.memory.vertex <= call.algorithm.budget


def test_weighted_pagerank_takes_what_its_help_says(graphs):
    g = graphs[0]
    plain, weighted = (sage.pagerank(g, weighted=each).peak_bytes for each in (False, True))
    (more,) = re.findall(r"(\d+) n bytes more", sage.pagerank.__doc__)
    assert (weighted - plain) / g.n == pytest.approx(int(more), rel=0.05)


@each_algorithm
def test_the_declaration_fits_the_face(algorithm):
    parameters = algorithm.signature.parameters
    required = {
        name
        for name, each in parameters.items()
        if each.default is each.empty and name not in ("g", "options") and not algorithm.gives_array
    }
    assert required | set(algorithm.either) <= set(algorithm.flags) <= set(parameters)
    assert ("method" in parameters) == bool(algorithm.methods)
    assert f"- Work: {algorithm.work}\n" in algorithm.face.__doc__
    if algorithm.methods:
        assert algorithm.default_method in algorithm.methods
        with pytest.raises(sage.InputError, match=", ".join(map(repr, algorithm.methods))):
            EVERY_CALL[algorithm.name](support.path(3), method="another")


@each_algorithm
def test_a_directed_graph_is_refused_only_if_so_declared(algorithm):
    g = support.random_graph(0, 20, 40, directed=True)
    if algorithm.needs_undirected:
        with pytest.raises(sage.InputError, match=f"{algorithm.name} needs an undirected graph"):
            EVERY_CALL[algorithm.name](g)
    else:
        sage.verify.check(g, EVERY_CALL[algorithm.name](g))


@pytest.mark.parametrize("name", EVERY_CALL)
def test_a_result_has_a_summary_and_pickles_by_its_public_name(name):
    found = EVERY_CALL[name](support.random_graph(0, 20, 40))
    data = pickle.dumps(found, protocol=0)
    named = set(re.findall(rb"c(sage[\w.]*)\n(\w+)\n", data))
    assert named == {(b"sage", type(found).__name__.encode()), (b"sage.graph", b"_from_bytes")}
    loaded = pickle.loads(data)
    sage.verify.check(loaded.graph, loaded)
    assert loaded._summary() == found._summary() != {}
    assert loaded.peak_bytes == found.peak_bytes


@pytest.mark.parametrize("row", psam_sim.TABLE_1, ids=lambda row: row.name)
def test_the_meter_allows_a_filter_where_one_is_declared(row):
    name = row.name.removesuffix("-iteration").replace("-", "_")
    algorithm = EVERY_CALL[name].algorithm
    papers = [name for name, method in algorithm.methods.items() if method.in_paper]
    for method in papers or [None]:
        assert algorithm.memory_by(method).filtered == (row.memory == "relaxed")
