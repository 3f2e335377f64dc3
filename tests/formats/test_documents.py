import gzip
import json
import pickle
import random
import sqlite3
import tracemalloc
import warnings
from contextlib import ExitStack, closing
from pathlib import Path

import igraph
import networkx as nx
import pyoxigraph
import pytest

import sage
from sage.formats import _readers, _source
from sage.formats._options import Options
from sage.formats.documents import _draft, _gml, _json, _ntriples, _xml
from tests.support import arc_dict

INPUTS = Path(__file__).parents[1] / "files" / "inputs"
AWKWARD = [
    *("a", "b", "c", "New York", "é", "日本", "😀", "007", "7", "1.0", "1e3", "-0", "NULL", "nan"),
    *("#tag", "%x", "*Edges", "a,b", "a;b", "it's", 'say "hi"', '"q"', "<x>", "a&b", "&amp;"),
    *("[1]", "{}", "C:\\new", "tab\tbed", "two\nlines", " padded ", "", "source", "n0", "graph"),
]


@pytest.fixture
def read(tmp_path):
    def read(text, name="data", **options):
        text = text if isinstance(text, bytes | str) else json.dumps(text)
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return sage.read(tmp_path / name, **options)

    return read


def facts(g):
    return g.directed, set(g.ids.tolist()), arc_dict(g)


def graph(text, alone=()):
    """From the likes of "a-b b>c:2", as `facts` gives it."""
    arcs = {}
    for edge in text.split():
        ends, _, weight = edge.partition(":")
        u, v = (int(x) if x.isdigit() else x for x in ends.replace(">", "-").split("-"))
        arcs |= dict.fromkeys([(u, v)] if ">" in ends else [(u, v), (v, u)], float(weight or 1))
    return ">" in text, {x for arc in arcs for x in arc} | set(alone), arcs


def graphml(body, keys="", default="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{default}">{body}</graph></graphml>'


def gexf(edges, head="", graph=""):
    nodes = (
        '<nodes><node id="a" label="A"/><node id="b" label="B"/><node id="c" label="C"/></nodes>'
    )
    return f"<gexf><graph {graph}>{head}{nodes}<edges>{edges}</edges></graph></gexf>"


ABC = '<node id="a"/><node id="b"/><node id="c"/>'
AB = '<edge source="a" target="b"/>'
KEY = '<key id="w" for="edge" attr.name="weight"><default>4</default></key>'
APOC = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="name" for="node" attr.name="name"/><key id="label" for="edge" attr.name="label"/>
<graph id="G" edgedefault="directed">
<node id="n0" labels=":Person"><data key="name">Ann</data></node>
<node id="n1" labels=":Person"><data key="name">Bob</data></node>
<edge id="e0" source="n0" target="n1" label="KNOWS"><data key="weight">3</data></edge>
</graph></graphml>"""
YED = graphml(
    '<node id="g" yfiles.foldertype="group"><data key="d"><y:Group><y:node/></y:Group></data>'
    f'<graph edgedefault="directed">{ABC}{AB}</graph></node><edge source="c" target="g"/>'
)
PAJEK = '*Vertices 3\n1 "a" 0.1 0.2\n2 b\n3 "c"\n'
GML = 'graph [ node [ id 1 label "a" ] node [ id 2 label "%s" ] edge [ source 1 target 2 %s ] ]'
NAMED = [{"name": "a"}, {"name": "b"}, {"name": "c"}]
WITH_IDS = [{"id": "a"}, {"id": "b"}, {"id": "c"}]
LINK = {"source": "a", "target": "b"}

SOUND = {
    "mixed": (graphml(f'{ABC}{AB}<edge source="b" target="c" directed="true"/>'), "a-b b>c"),
    "key-default": (
        graphml(f'{AB}<edge source="b" target="c"><data key="w"> 2.5 </data></edge>{ABC}', KEY),
        "a-b:4 b-c:2.5",
    ),
    "apoc": (APOC, "n0>n1:3"),
    "yed": (YED, "a>b c-g"),
    "prefixed": ('<g:graphml xmlns:g="u"><g:graph><g:edge source="1" target="2"/></g:graph>'
                 "</g:graphml>", "1-2"),
    "doctype": ('<!DOCTYPE graphml SYSTEM "absent.dtd">' + graphml(AB), "a-b"),
    "gexf": (
        gexf('<edge source="a" target="b" weight="2"/><edge source="b" target="c" type="mutual"/>',
             graph='defaultedgetype="directed"'),
        "a>b:2 b-c",
    ),
    "gexf-attribute": (
        gexf(
            f'{AB}<edge source="b" target="c"><attvalues><attvalue for="0" value="5"/></attvalues>'
            "</edge>",
            '<attributes class="edge"><attribute id="0" title="weight"><default>3</default>'
            "</attribute></attributes>",
        ),
        "a-b:3 b-c:5",
    ),
    "gml": ('# note\nCreator "x [ y"\n' + GML % ("&#98;", "graphics [ weight 9 ]"), "a-b"),
    "gml-late": ("graph[edge[source 1 target 02 weight 2]node[id 1]node[id 2]directed 1]", "1>2:2"),
    "pajek-mixed": (PAJEK + "*Arcs\n1 2 3 c Blue\n*Edges\n2 3 c Red\n", "a>b:3 b-c"),
    "pajek-no-arcs": ("% x\n*Network n\n" + PAJEK + "*Arcs\n*Edges\n1 2\n3 2\n", "a-b b-c"),
    "pajek-lists": (PAJEK + "*Arcslist\n1 2 3\n*Edgeslist\n2 3\n", "a>b a>c b-c"),
    "pajek-matrix": (PAJEK + "*Matrix\n0 1 0.0\n0 0\n2 0 0 0\n", "a>b b>c:2"),
    "pajek-two-mode": ("*Vertices 3 1\n*Matrix\n1 4\n", "1-2 1-3:4"),
    "pajek-project": (PAJEK + "*Edges\n1 2\n1 3\n*Partition p\n*Vertices 3\n1\n2\n2\n", "a-b a-c"),
    "d3": ({"links": [{"source": 0, "target": 1}, {"source": 2, "target": 1}], "nodes": NAMED},
           "a-b b-c"),
    "d3-ids": ({"nodes": WITH_IDS[:2], "links": [{"source": 0, "target": 1}]}, "a-b"),
    "d3-names": ({"nodes": NAMED[:2], "links": [LINK], "directed": True}, "a>b"),
    "ids-not-places": (
        {"nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "edges": [[0, 1], [0, 2, 5]]}, "0-1 0-2:5"
    ),
    "graphology": (
        {
            "options": {"type": "mixed"},
            "nodes": [{"key": x, "attributes": {"id": 1}} for x in "abc"],
            "edges": [
                LINK | {"attributes": {"weight": 2}},
                {"source": "b", "target": "c", "undirected": True},
            ],
        },
        "a>b:2 b-c",
    ),
    "cytoscape": ({"elements": [*({"data": x} for x in WITH_IDS[:2]), {"data": LINK}]}, "a-b"),
    "records": ([LINK | {"note": float("nan")}, {"source": "b", "target": "c"}], "a-b b-c"),
    "quads": ("# x\n<a> <p> <\\u0062> <g> .\n\n<b>\t<p>\t<c>.# y\n", "a>b b>c"),
}  # fmt: skip


@pytest.mark.parametrize("case", SOUND)
def test_what_a_file_says_is_believed(read, case, monkeypatch):
    text, expected = SOUND[case]
    text = text if isinstance(text, str) else json.dumps(text, indent=1)
    assert facts(read(text)) == graph(expected)
    assert facts(read(gzip.compress(text.encode("utf-16")), threads=8)) == graph(expected)
    for module in (_xml, _gml, _json):
        monkeypatch.setattr(module, "CHUNK", 3)
    for module in (_draft, _ntriples):
        monkeypatch.setattr(module, "_STEP", 1)
    assert facts(read(text, threads=1)) == graph(expected)


def test_the_sample_inputs():
    assert facts(sage.read(INPUTS / "pajek.net")) == graph("a-b b-c")
    assert facts(sage.read(INPUTS / "tiny.graphml")) == graph("a-b")
    assert facts(sage.read(INPUTS / "networkx_names.adjlist")) == graph("a-b a-c b-c")
    arcs = {("x:a", "x:b"): 1, ("x:b", "x:c"): 1, ("x:c", "x:d"): 1}
    assert arc_dict(sage.read(INPUTS / "triples.nt")) == arcs


@pytest.mark.parametrize(
    ("text", "warning", "expected", "settled"),
    [
        (GML % ("a", ""), "several nodes the label 'a'", graph("1-2"), {"columns": ("id", "id")}),
        (GML % ("b", "value 3"), "'value' but no", graph("a-b"), {"weighted": False}),
        ("*Vertices 3\n1 a\n*Edges\n1 2\n", "every", graph("1-2", [3]), {"columns": ("id", "id")}),
        (
            {"nodes": [{"id": 5}, {"id": 1}], "links": [[0, 1]]},
            "places",
            graph("5-1"),
            {"columns": ("index", "index")},
        ),
        ({"nodes": NAMED[:1] * 2, "links": [[0, 1]]}, "several nodes", graph("0-1"), None),
        (graphml(f"{AB}</graph><graph>{ABC}"), "several graphs", graph("a-b"), None),
        (GML % ("b", "") + GML % ("c", ""), "several graphs", graph("a-b"), None),
        (graphml(f'<node id="a"/>{AB}'), "edge to 'b'", graph("a-b"), None),
        ('<a> <p> <b> .\n<c> <p> "x \\" <d> ."@en .\n', r"literal.*\(1\)", graph("a>b", "c"), None),
    ],
    ids=range(9),
)
def test_a_doubt_is_voiced(read, text, warning, expected, settled):
    with pytest.warns(sage.InputWarning, match=warning):
        assert facts(read(text)) == expected
    if settled:
        assert facts(read(text, **settled)) == expected


def test_options(read):
    assert facts(read(APOC, columns=("name", "name"), directed=False)) == graph("Ann-Bob:3")
    assert facts(read(GML % ("b", "cost 3"), columns=("id", "id", "cost"))) == graph("1-2:3")
    assert facts(read([{"p": 1, "q": 2}], columns=("q", "p"), directed=True)) == graph("2>1")
    assert facts(read(graphml(AB), directed=True)) == graph("a>b b>a")
    assert read(GML % ("b", ""), columns=("id", "id"), ids="string").ids.tolist() == ["1", "2"]
    mixed = read(SOUND["pajek-mixed"][0], directed=False, duplicates="sum")
    assert facts(mixed) == graph("a-b:3 b-c")
    twice = nx.adjacency_data(nx.Graph([("a", "b", {"weight": 2})]))
    assert facts(read(twice, duplicates="sum")) == graph("a-b:2")
    for columns in [(0, 1), ("x", "y"), ("x", "x"), ("source", "target", "x")]:
        with pytest.raises(sage.InputError, match=r"columns=|'x'"):
            read(APOC, columns=columns)


@pytest.mark.parametrize(
    "text",
    [
        graphml(f'{AB}\n<edge source="a"/>{AB}'),
        graphml(f'{AB}\n<hyperedge><endpoint node="a"/></hyperedge>{AB}'),
        gexf(f'{AB}\n<edge source="a" target="c" weight="{2**53 + 1}"/>{AB}'),
        (GML % ("b", ""))[:-1] + "\nedge [ source 1 target 2 weight NAN ] ]",
        "*Vertices 2\n7 x\n*Edges\n1 2\n",
        '{"links": [{"source": 1, "target": 2},\n{"source": 1, "target": null}]}',
        "<a> <p> <b> .\n<a> <p> <c>\n",
    ],
    ids=range(7),
)
def test_bad_rows(read, text):
    with pytest.raises(sage.FormatError, match="line 2"):
        read(text)
    g = read(text, bad_rows="skip")
    assert (len(arc_dict(g)) <= 2, g.report.bad_rows, g.report.first_bad_rows[0].line) == (1, 1, 2)


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
REFUSED = {
    "DTD of its own": f'<!DOCTYPE graphml [<!ENTITY e0 "ha">{LAUGHS}]>' + graphml("&e12;"),
    "expands no entity": '<!DOCTYPE gexf [<!ENTITY e SYSTEM "absent.txt">]><gexf>&e;</gexf>',
    "never loads": '<!DOCTYPE graphml SYSTEM "absent.dtd">' + graphml('<node id="a&e;"/>'),
    "nested more": "<graphml>" + "<a>" * 10**5,
    "more than 200": "graph [ " + "a [ " * 10**5,
    "200 levels": '{"graph": ' + "[" * 10**5,
    "levels deep": '{"edges": [], "graph": ' + "[" * 300 + "]" * 300 + "}",
    "truncated, or is not well": graphml(AB)[:-5],
    "truncated, or is not JSON": '{"nodes": [], "edges": [[1, 2]',
    "truncated: it ends": (GML % ("b", ""))[:-1],
    "has 2 entries": "*Vertices 2\n*Matrix\n0 1\n",
    "at most": "*Vertices 99999999999\n",
    "another file": graphml('<locator href="absent.graphml"/>'),
    "needs encoding=": '<?xml version="1.0" encoding="Shift_JIS"?><graphml/>',
    "valid Unicode": '{"edges": [["\\ud800", "a"]]}',
    "JSON, but has no": '{"graph": {"nodes": {}, "edges": []}}',
    "Graphviz DOT": "/* x */\nstrict digraph G {\n1 -> 2;\n}\n",
    "Turtle": "@prefix x: <http://example.org/> .\nx:a x:p x:b .\n",
    "RDF/XML": '<?xml version="1.0"?>\n<rdf:RDF xmlns:rdf="u">\n</rdf:RDF>\n',
    "XML other": "<Error>\n<Code>No Key</Code>\n</Error>\n",
    "HTML": "<html>\n<head><title>404 Not Found</title></head>\n<hr>\n</html>\n",
    "Git LFS": "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n",
    "pickle": pickle.dumps(nx.path_graph(3)),
    "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(99),
    "ORC": b"ORC\x11\0\0\n\x06",
    "Avro": b"Obj\x01\x04\x14avro.codec",
    "xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_their_cause(read, message):
    with pytest.raises(sage.FormatError, match=message):
        read(REFUSED[message])


def test_weighted_lgl_is_not_read_in_silence(read):
    with pytest.warns(sage.InputWarning, match="LGL"):
        read("# 0\n1 5\n# 1\n2 7\n")
    assert facts(read("# first\n1 5\n# second\n2 7\n")) == graph("1-5 2-7")


def test_a_database_is_named(tmp_path):
    with closing(sqlite3.connect(tmp_path / "data")) as database:
        database.execute("create table edges (u, v)")
    with pytest.raises(sage.FormatError, match="SQLite"):
        sage.read(tmp_path / "data")


@pytest.mark.parametrize("start", ['<graphml><graph id="', 'graph [ label "', '{"graph": "'])
def test_an_endless_value_is_refused(read, start):
    with pytest.raises(sage.FormatError, match="more than 16 MiB"):
        read(start + "x" * (40 << 20))


@pytest.mark.parametrize(
    "row",
    ["<s> <unk>", "<a> </a>", "[1] [2]", "[[1]] [[2]]", "{a} {b}", "graph theory", "ORC1 ORC2",
     "*vertices x", "digraph graph", "prefix suffix", "version two"],
)  # fmt: skip
@pytest.mark.parametrize("name", ["data", "data.net", "data.gml", "data.json"])
def test_odd_names_are_still_a_table(read, row, name):
    u, v = row.split()
    assert facts(read(f"{row}\n{v} x\nx {u}\n", name, header=False))[1] == {u, v, "x"}


def test_adjacency_lists(read):
    big = [2**53 + 1, 2**53 + 2, 2**64 - 1]
    assert read("{} {} {}\n5\n".format(*big), format="adjacency").ids.tolist() == [5, *big]
    assert read("c note\n1 2 3\n" * 30_000 + "2 x\n", format="adjacency").n == 4
    assert facts(read("# x\nc a # y\nd\n", "g.adjlist")) == graph("c-a", "d")
    assert read("New York\tLos Angeles\tRome\n", "g.adjlist").n == 3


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


def _by_igraph(form):
    def write(twin, path):
        copy = igraph.Graph.from_networkx(twin, vertex_attr_hashable="name")
        copy.vs["name"] = list(map(str, copy.vs["name"]))
        copy.write(str(path), format=form)

    return write


EXACT_WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "edges": _dumped(nx.node_link_data, edges="edges"),
    "links": _dumped(nx.node_link_data, edges="links"),
    "adjacency_data": _dumped(nx.adjacency_data),
    "cytoscape": _dumped(nx.cytoscape_data),
    **{f"igraph-{form}": _by_igraph(form) for form in ("graphml", "graphmlz", "gml")},
}


@pytest.mark.parametrize("writer", EXACT_WRITERS)
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # igraph leaves a file open
def test_round_trips(writer, tmp_path):
    for seed in range(40):
        EXACT_WRITERS[writer](twin := _random_graph(random.Random(seed)), tmp_path / "data")
        assert _as_text(*facts(sage.read(tmp_path / "data"))) == _expected(twin), seed


@pytest.mark.parametrize("write", [nx.write_pajek, _by_igraph("pajek"), nx.write_adjlist])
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


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (nx.write_multiline_adjlist, "multiline"),
        (nx.write_graph6, "graph6"),
        (nx.write_sparse6, "sparse6"),
        (lambda twin, path: nx.write_network_text(twin, str(path)), "drawing"),
        (lambda twin, path: nx.write_latex(twin, str(path)), "drawing"),
        (lambda twin, path: path.write_text(json.dumps(nx.tree_data(nx.bfs_tree(twin, 0), 0))),
         "trees"),
        (_by_igraph("dot"), "DOT"),
        (_by_igraph("leda"), "LEDA"),
        (_by_igraph("lgl"), "LGL"),
        (_by_igraph("pickle"), "pickle"),
        (_by_igraph("picklez"), "pickle"),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_other_writers_are_named(write, name, tmp_path):
    write(nx.path_graph(4), tmp_path / "data")
    with pytest.raises(sage.FormatError, match=name):
        sage.read(tmp_path / "data")


@pytest.mark.filterwarnings("ignore:.*a literal is a value")
def test_quads_agree_with_oxigraph(read):
    rng, ox = random.Random(0), pyoxigraph
    iris = [ox.NamedNode(f"http://example.org/{x}") for x in ("a", "é", "😀", "a#b", "a.b", "%20")]
    nodes = [*iris, ox.BlankNode("b0"), ox.BlankNode("b.1")]
    literals = [ox.Literal(x, **more) for x in AWKWARD for more in ({}, {"language": "en-GB"})]
    for _ in range(20):
        objects = [*nodes * 9, *literals, ox.Literal(3)]
        parts = (nodes, iris, objects, [*nodes, ox.DefaultGraph()])
        quads = [ox.Quad(*map(rng.choice, parts)) for _ in range(20)]
        pairs = {(str(q.subject).strip("<>"), str(q.object).strip("<>")) for q in quads}
        arcs = {(u, v): 1 for u, v in pairs if u != v and not v.startswith('"')}
        assert arc_dict(read(ox.serialize(quads, format=ox.RdfFormat.N_QUADS))) == arcs


@pytest.mark.parametrize(
    ("head", "edge", "tail"),
    [
        ("<graphml><graph>", '<edge source="a{}" target="b{}"/>', "</graph></graphml>"),
        ("", "<a{}> <p> <b{}> .\n", ""),
        ('{"edges": [', '["a{}", "b{}"],', '["a0", "b0"]]}'),
    ],
    ids=["graphml", "n-triples", "node-link"],
)
def test_memory_does_not_grow_with_the_edges(head, edge, tail, tmp_path, monkeypatch):
    for module in (_draft, _ntriples):
        monkeypatch.setattr(module, "_STEP", 500)
    monkeypatch.setattr(_draft, "_IN_MEMORY", 1000)
    for module, name in [(_source, "BLOCK"), (_source, "HEAD"), (_xml, "CHUNK"), (_json, "CHUNK")]:
        monkeypatch.setattr(module, name, 1 << 12)
    block, peaks = "".join(edge.format(i % 50, i // 50) for i in range(2500)), []
    for repeats in (1, 2, 6):
        (tmp_path / "data").write_text(head + block * repeats + tail)
        tracemalloc.start()
        with ExitStack() as stack:
            shard = _source.open_shard(str(tmp_path / "data"), options := Options(), stack)
            batches = _readers.read_shard(shard, options).batches
            assert sum(len(batch[0]) for batch in batches) >= 2500 * repeats
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 4 * 2500 * 4  # bytes, for each further edge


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
    "write", [nx.write_edgelist, nx.write_weighted_edgelist, _by_igraph("ncol")]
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
