"""A hostile document, or a format that Sage does not read, gets an error that says so."""

import json
import pickle
import sqlite3
from contextlib import closing

import networkx as nx
import pytest

import sage
from tests.formats.documents import AB, GML, by_igraph, facts, graph, graphml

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
        (by_igraph("dot"), "DOT"),
        (by_igraph("leda"), "LEDA"),
        (by_igraph("lgl"), "LGL"),
        (by_igraph("pickle"), "pickle"),
        (by_igraph("picklez"), "pickle"),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_other_writers_are_named(write, name, tmp_path):
    write(nx.path_graph(4), tmp_path / "data")
    with pytest.raises(sage.FormatError, match=name):
        sage.read(tmp_path / "data")
