import inspect
import itertools
import os
import subprocess
import sys

import networkx as nx
import pytest

import sage
from sage.interop import _networkx
from sage.interop._answers import FUNCTIONS
from tests import support

ONLY_IN_BACKENDS = ("leiden_communities",)  # NetworkX has no answer of its own

# NetworkX's own tests of the functions that the backend offers.
THEIR_TESTS = [
    *(f"components.tests.test_{name}connected" for name in ("", "weakly_", "strongly_", "bi")),
    *(f"shortest_paths.tests.test_{name}" for name in ("unweighted", "weighted", "generic")),
    *(f"tests.test_{name}" for name in ("core", "bridges", "cluster", "dag")),
    "tests.test_link_prediction",
    "tree.tests.test_mst",
    "centrality.tests.test_closeness_centrality",
    "link_analysis.tests.test_pagerank",
    "centrality.tests.test_betweenness_centrality",
]


def outcome(name, graph, arguments, backend, twin):
    try:
        found = getattr(nx, name)(graph, *arguments, backend=backend)
    except nx.NetworkXException as error:
        return type(error)
    if name.endswith(("t_path", "a_path", "l_dijkstra")):  # Any path of the right length will do.
        path = found[1] if isinstance(found, tuple) else found
        steps = (twin.edges[step]["weight"] for step in itertools.pairwise(path))
        return path[0], path[-1], sum(steps) if "dijkstra" in name else len(path)
    if isinstance(found, nx.Graph):
        return set(found), {(frozenset(ends), w) for *ends, w in found.edges(data="weight")}
    if name in ("jaccard_coefficient", "adamic_adar_index"):
        return {(u, v): score for u, v, score in found}
    if hasattr(found, "__next__"):
        return {frozenset(each) if isinstance(each, set) else each for each in found}
    return found


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name not in ONLY_IN_BACKENDS])
@pytest.mark.parametrize("is_native", [False, True])
def test_the_answer_is_networkxs(name, is_native):
    parameters, ran = inspect.signature(FUNCTIONS[name]).parameters, 0
    for directed in (False, True):
        for g in support.small_random_graphs(
            25, directed, weights=(0, 10**9 if name == "minimum_spanning_tree" else 9)
        ):
            node = (lambda v: f"v{v}") if is_native else lambda v: (v, "x")
            graph = nx.relabel_nodes(support.as_networkx(g), node)
            usual = {"source": node(0), "n": node(0), "target": node(g.n - 1), "radius": 2}
            usual["ebunch"] = list(itertools.combinations(graph, 2))
            arguments = [usual[each] for each in parameters if each in usual]
            given, backend = graph, "sage"
            if is_native and graph.number_of_edges():
                given, backend = sage.Graph.from_networkx(graph), None
            try:
                ours = outcome(name, given, arguments, backend, graph)
            except NotImplementedError:
                assert directed
                continue
            theirs, ran = outcome(name, graph, arguments, "networkx", graph), ran + 1
            assert ours == (
                pytest.approx(theirs, abs=1e-7) if isinstance(theirs, dict | float) else theirs
            )
    assert ran >= 25


def test_what_would_differ_is_declined():
    for function, graph, options in (
        (nx.pagerank, nx.Graph([(0, 1, {"weight": -2}), (1, 2)]), {}),
        (nx.pagerank, nx.Graph([(0, 0)]), {}),
        (nx.pagerank, nx.path_graph(2), {"dangling": {0: 1}}),
        (nx.pagerank, nx.path_graph(2), {"personalization": {0: 0}}),
        (nx.clustering, nx.DiGraph([(0, 1)]), {}),
        (nx.clustering, nx.path_graph(2), {"weight": "weight"}),
        (nx.betweenness_centrality, nx.path_graph(3), {"k": 1}),
        (nx.closeness_centrality, nx.path_graph(2), {"distance": "weight"}),
        (nx.minimum_spanning_tree, nx.cycle_graph(3), {}),
    ):
        with pytest.raises(NotImplementedError):
            function(graph, backend="sage", **options)


def test_a_parameter_that_a_later_networkx_adds(monkeypatch):
    later = inspect.signature(lambda G, *, novel=None: None)
    monkeypatch.setattr(_networkx, "_signature", lambda name: later)
    graph, backend = nx.path_graph(3), _networkx.Backend
    assert backend.can_run("is_connected", (graph,), {"novel": None}) is True
    assert backend.is_connected(backend.convert_from_nx(graph), novel=None) is True
    assert backend.can_run("is_connected", (graph,), {"novel": 1}) == "novel is not supported"


def test_pagerank_takes_networkxs_options():
    graph = nx.karate_club_graph()
    options = {"personalization": {0: 1, 9: 3, "absent": 5}, "nstart": {2: 1}, "tol": 1e-10}
    assert nx.pagerank(graph, backend="sage", **options) == pytest.approx(
        nx.pagerank(graph, **options), abs=1e-8
    )


def test_networkxs_own_tests(tmp_path):
    """What the backend declines falls back to NetworkX, so none is expected to fail."""
    modules = [f"networkx.algorithms.{name}" for name in THEIR_TESTS]
    settings = os.environ | {"NETWORKX_TEST_BACKEND": "sage", "NETWORKX_FALLBACK_TO_NX": "True"}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "--tb=line",
        "--pyargs",
        *modules,
    ]
    done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]


def test_networkx_lists_the_backend_without_loading_the_engine():
    listed = nx.utils.backends.backend_info["sage"]["functions"]
    assert set(listed) == set(FUNCTIONS)
    assert "sage" in nx.pagerank.backends
    assert "sage : A parallel engine" in nx.pagerank.__doc__
    assert "sage.engine" not in support.python("import networkx, sys; print(*sys.modules)")


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.parametrize(("ends", "named"), [((0, 9), "Target 9"), ((8, 9), "Source 8")])
def test_has_path_names_the_end_that_is_missing(ends, named):
    with pytest.raises(nx.NodeNotFound, match=named):
        nx.has_path(nx.path_graph(2), *ends, backend="sage")


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
def test_only_what_is_worth_a_conversion_is_taken_unasked():
    def is_taken(name, graph, *arguments):
        return _networkx.Backend.should_run(name, (graph, *arguments), {}) is True

    graph = nx.grid_2d_graph(30, 30)
    assert is_taken("pagerank", graph)
    assert not is_taken("pagerank", nx.path_graph(5))
    assert not is_taken("has_path", graph, (0, 0), (1, 1))
    assert not is_taken("connected_components", graph)
    nx.is_connected(graph, backend="sage")
    assert is_taken("connected_components", graph)
    assert not is_taken("single_source_shortest_path_length", graph, (0, 0), 2)


def test_more_forms_of_call_on_a_sage_graph(monkeypatch):
    twin = nx.karate_club_graph()
    g = sage.Graph.from_networkx(twin)
    assert nx.density(g) == nx.density(twin)
    for weight in (None, "weight"):
        ours, theirs = (nx.shortest_path_length(each, 3, weight=weight) for each in (g, twin))
        assert ours == theirs
    with pytest.raises(NotImplementedError):
        nx.diameter(g)
    monkeypatch.setattr(nx.config, "fallback_to_nx", True)
    assert nx.diameter(g) == nx.diameter(twin)
