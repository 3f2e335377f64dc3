import os
import subprocess
import sys

import networkx as nx
import pytest

from sage.interop._networkx import _FUNCTIONS
from tests import support

# NetworkX's own tests of the functions that the backend offers.
THEIR_TESTS = [
    *(f"components.tests.test_{name}" for name in ("connected", "weakly_connected", "biconnected")),
    *(f"shortest_paths.tests.test_{name}" for name in ("unweighted", "weighted", "generic")),
    *(f"tests.test_{name}" for name in ("core", "bridges", "cluster", "dag")),
    "link_analysis.tests.test_pagerank",
    "centrality.tests.test_betweenness_centrality",
]


def outcome(name, graph, arguments, backend):
    try:
        found = getattr(nx, name)(graph, *arguments, backend=backend)
    except nx.NetworkXException as error:
        return type(error)
    if hasattr(found, "__next__"):
        return {frozenset(each) if isinstance(each, set) else each for each in found}
    return found


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
@pytest.mark.parametrize("name", _FUNCTIONS)
def test_the_answer_is_networkxs(name):
    takes_source = name.startswith("single") or name in ("node_connected_component", "descendants")
    arguments, ran = [(0, "x")] * 2 if name == "has_path" else [(0, "x")] * takes_source, 0
    for directed in (False, True):
        for g in support.small_random_graphs(
            25, directed, weights=None if name == "pagerank" else (0, 9)
        ):
            graph = nx.relabel_nodes(support.as_networkx(g), lambda v: (v, "x"))
            arguments[1:] = [(g.n - 1, "x")] * (name == "has_path")
            try:
                ours = outcome(name, graph, arguments, "sage")
            except NotImplementedError:
                assert directed
                continue
            theirs, ran = outcome(name, graph, arguments, "networkx"), ran + 1
            assert ours == (
                pytest.approx(theirs, abs=1e-7) if isinstance(theirs, dict | float) else theirs
            )
    assert ran >= 25


def test_what_would_differ_is_declined():
    weighted = nx.Graph([(0, 1, {"weight": 2}), (1, 2)])
    for graph, options in (
        (weighted, {}),
        (nx.Graph([(0, 0)]), {}),
        (nx.path_graph(2), {"personalization": {0: 1}}),
    ):
        with pytest.raises(NotImplementedError):
            nx.pagerank(graph, backend="sage", **options)
    assert nx.pagerank(weighted, weight=None, backend="sage") == pytest.approx(
        nx.pagerank(nx.path_graph(3))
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
