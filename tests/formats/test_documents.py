"""What the readers of GraphML, GEXF, GML, Pajek, node-link JSON and N-Triples make of a file."""

import gzip
import json
import tracemalloc
from contextlib import ExitStack

import networkx as nx
import pytest

import sage
from sage.reading import _readers, _source
from sage.reading._options import Options
from sage.reading.documents import _draft, _gml, _json, _ntriples, _xml
from tests.formats.documents import AB, GML, facts, graph, graphml
from tests.formats.reading import INPUTS
from tests.support import arc_dict


def gexf(edges, head="", graph=""):
    nodes = (
        '<nodes><node id="a" label="A"/><node id="b" label="B"/><node id="c" label="C"/></nodes>'
    )
    return f"<gexf><graph {graph}>{head}{nodes}<edges>{edges}</edges></graph></gexf>"


ABC = '<node id="a"/><node id="b"/><node id="c"/>'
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
