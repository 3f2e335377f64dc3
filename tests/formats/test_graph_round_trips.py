"""A graph from NetworkX, igraph or Oxigraph is read as the same graph, or Sage says why not."""

import json
import random
import warnings

import igraph
import networkx as nx
import pyoxigraph
import pytest

import sage
from tests.formats.documents import AWKWARD, by_igraph, facts, graph
from tests.support import arc_dict


def _random_graph(rng):
    names = rng.choice([AWKWARD, AWKWARD[:3] + AWKWARD[4:7], range(-3, 9), [2**60 + 1, 2**60, 5]])
    twin = rng.choice([nx.Graph, nx.DiGraph])()
    twin.add_nodes_from(rng.sample(names, rng.randint(3, min(len(names), 7))))
    weights = rng.choice([[{}], [{"weight": w} for w in (2, 0.1, -3.5, 1e20, 1e-7)]])
    for _ in range(rng.randint(1, 8)):
        twin.add_edge(*rng.sample(list(twin), 2), **rng.choice(weights))
    return twin


def _as_text(directed, vertices, arcs):
    return directed, set(map(str, vertices)), {(str(u), str(v)): w for (u, v), w in arcs.items()}


def _expected(twin):
    arcs = {(u, v): w for u, v, w in twin.to_directed().edges(data="weight", default=1)}
    return _as_text(twin.is_directed(), twin, arcs)


def _dumped(data, **options):
    return lambda twin, path: path.write_text(json.dumps(data(twin, **options)))


EXACT_WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "edges": _dumped(nx.node_link_data, edges="edges"),
    "links": _dumped(nx.node_link_data, edges="links"),
    "adjacency_data": _dumped(nx.adjacency_data),
    "cytoscape": _dumped(nx.cytoscape_data),
    **{f"igraph-{form}": by_igraph(form) for form in ("graphml", "graphmlz", "gml")},
}


@pytest.mark.parametrize("writer", EXACT_WRITERS)
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # igraph leaves a file open
def test_round_trips(writer, tmp_path):
    for seed in range(40):
        EXACT_WRITERS[writer](twin := _random_graph(random.Random(seed)), tmp_path / "data")
        assert _as_text(*facts(sage.read(tmp_path / "data"))) == _expected(twin), seed


@pytest.mark.parametrize("write", [nx.write_pajek, by_igraph("pajek"), nx.write_adjlist])
def test_round_trips_through_formats_that_cannot_hold_every_name(write, tmp_path):
    same = 0
    for seed in range(100):
        twin, options = _random_graph(random.Random(seed)), {}
        if write is nx.write_adjlist:
            twin, options = nx.create_empty_copy(full := twin), {"directed": twin.is_directed()}
            twin.add_edges_from(full.edges)
            twin.remove_nodes_from(["", " padded ", "two\nlines"])  # which leave no trace
        write(twin, tmp_path / "data")
        try:
            with warnings.catch_warnings(action="error"):
                g = sage.read(tmp_path / "data", **options)
        except (sage.FormatError, sage.InputWarning):
            continue
        assert _as_text(*facts(g)) == _expected(twin), seed
        same += 1
    assert same > 75


@pytest.mark.filterwarnings("ignore:.*a literal is a value")
def test_quads_agree_with_oxigraph(read):
    rng, ox = random.Random(0), pyoxigraph
    iris = [ox.NamedNode(f"http://example.org/{x}") for x in ("a", "é", "😀", "a#b", "a.b", "%20")]
    nodes = [*iris, ox.BlankNode("b0"), ox.BlankNode("b.1")]
    literals = [ox.Literal(x, **more) for x in AWKWARD for more in ({}, {"language": "en-GB"})]
    for _ in range(20):
        objects = [*nodes * 9, *literals, ox.Literal("3", datatype=iris[0])]
        parts = (nodes, iris, objects, [*nodes, ox.DefaultGraph()])
        quads = [ox.Quad(*map(rng.choice, parts)) for _ in range(20)]
        pairs = {(str(q.subject).strip("<>"), str(q.object).strip("<>")) for q in quads}
        arcs = {(u, v): 1 for u, v in pairs if u != v and not v.startswith('"')}
        assert arc_dict(read(ox.serialize(quads, format=ox.RdfFormat.N_QUADS))) == arcs


def test_any_hashable_nodes():
    twin = nx.Graph([((0, 1), 2.5, {"weight": 3}), (2.5, frozenset())])
    twin.add_node("alone")
    with pytest.raises(sage.InputError, match="names=str"):
        sage.Graph.from_networkx(twin)
    assert facts(sage.Graph.from_networkx(twin, names=str)) == _expected(twin)
    numbers = {node: i for i, node in enumerate(twin)}
    assert facts(sage.Graph.from_networkx(twin, names=numbers.get)) == graph("0-1:3 1-2", [3])
    with pytest.raises(sage.InputError, match="1 and '1' the same id"):
        sage.Graph.from_networkx(nx.Graph([(1, "1")]), names=str)


@pytest.mark.parametrize(
    "write", [nx.write_edgelist, nx.write_weighted_edgelist, by_igraph("ncol")]
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_round_trips_through_edge_lists(write, tmp_path):
    """They hold neither direction nor isolated vertices."""
    same = 0
    for seed in range(100):
        twin = _random_graph(random.Random(seed))
        twin.remove_nodes_from(["", " padded ", "two\nlines"])
        twin.remove_nodes_from(list(nx.isolates(twin)))
        try:
            write(twin, tmp_path / "data")
            with warnings.catch_warnings(action="error"):
                g = sage.read(tmp_path / "data", directed=twin.is_directed())
        except (igraph.InternalError, sage.InputError, sage.InputWarning):
            continue
        assert _as_text(*facts(g)) == _expected(twin), seed
        same += 1
    assert same > 50


@pytest.mark.parametrize(
    ("written", "name"),
    [
        # as NetworkX 3.7 writes them
        ('"tab\tbed"', "tab\tbed"),
        (r'"say \"hi\""', 'say "hi"'),
        (r'"a\\b"', r"a\b"),
        # as earlier versions do
        ('"say "hi""', 'say "hi"'),
        (r'"C:\my files"', r"C:\my files"),
        (r"a\\b", r"a\\b"),
        ('"quoted"', '"quoted"'),
    ],
)
def test_pajek_labels_from_any_networkx(read, written, name):
    vertices = f"1 {written} 0.0 0.0 ellipse\n2 other 0.0 0.0 ellipse\n"
    assert set(read(f"*vertices 2\n{vertices}*edges\n1 2 1.0\n").ids) == {name, "other"}
