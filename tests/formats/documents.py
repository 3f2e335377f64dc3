"""Helpers for the tests of graph documents, such as GraphML and GML."""

import igraph

from tests.support import arc_dict

AWKWARD = [
    *("a", "b", "c", "New York", "é", "日本", "😀", "007", "7", "1.0", "1e3", "-0", "NULL", "nan"),
    *("#tag", "%x", "*Edges", "a,b", "a;b", "it's", 'say "hi"', '"q"', "<x>", "a&b", "&amp;"),
    *("[1]", "{}", "C:\\new", "tab\tbed", "two\nlines", " padded ", "", "source", "n0", "graph"),
]
AB = '<edge source="a" target="b"/>'
GML = 'graph [ node [ id 1 label "a" ] node [ id 2 label "%s" ] edge [ source 1 target 2 %s ] ]'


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


def by_igraph(form):
    def write(twin, path):
        copy = igraph.Graph.from_networkx(twin, vertex_attr_hashable="name")
        copy.vs["name"] = list(map(str, copy.vs["name"]))
        copy.write(str(path), format=form)

    return write
