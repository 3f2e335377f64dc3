"""Damaged documents, which other libraries write and then read as the reference."""

import io
import json
import re
import warnings
from unittest.mock import patch

import networkx as nx
import pyoxigraph

import sage
from sage.reading.documents import _gml, _json, _xml
from tests import support

from .mutations import damage_bytes, damage_text

_MARKS = [bytes([mark]) for mark in b"[]{}<>\"'&\\#%*:,./= \n"]


def _written(write):
    def text(twin):
        write(twin, file := io.BytesIO())
        return file.getvalue()

    return text


def _triples(twin):
    return "".join(f"<x:{u}> <x:p> <x:{v}> .\n" for u, v in twin.edges).encode()


def _read_triples(file):
    triples = pyoxigraph.parse(file, pyoxigraph.RdfFormat.N_QUADS)
    return nx.DiGraph([(each.subject.value, each.object.value) for each in triples])


_FORMATS = {
    "graphml": (_written(nx.write_graphml), nx.read_graphml),
    "gexf": (_written(nx.write_gexf), nx.read_gexf),
    "gml": (_written(nx.write_gml), nx.read_gml),
    "pajek": (_written(nx.write_pajek), nx.read_pajek),
    "n-triples": (_triples, _read_triples),
    "node-link": (
        lambda twin: json.dumps(nx.node_link_data(twin, edges="edges")).encode(),
        lambda file: nx.node_link_graph(json.load(file), edges="edges"),
    ),
}


def _damage_marks(data, rng):
    pieces = re.split(rb"(\W)", data)
    pieces[rng.randrange(len(pieces))] = rng.choice([b"", rng.choice(_MARKS), rng.choice(pieces)])
    return b"".join(pieces)


def _arcs(triples):
    arcs = {}
    for u, v, w in triples:
        if str(u) != str(v):
            arcs[str(u), str(v)] = min(float(w), arcs.get((str(u), str(v)), float(w)))
    return arcs


def document(rng, folder):
    """Readers differ on what damage means, so Sage must agree with the other or the original."""
    form = rng.choice(sorted(_FORMATS))
    write, reference = _FORMATS[form]
    twin = nx.DiGraph()
    for _ in range(rng.randint(1, 9)):
        twin.add_edge(*rng.sample(["a", "b", "cé", "d", "e1"], 2), weight=rng.randrange(1, 99) / 4)
    data = rng.choice([damage_text, damage_bytes, _damage_marks])(write(twin), rng)
    (folder / "case").write_bytes(data)
    told, chunk = rng.random() < 0.8, rng.choice([1, 7, 1 << 12])
    with (
        warnings.catch_warnings(record=True) as doubts,
        patch.object(_xml, "CHUNK", chunk),
        patch.object(_gml, "CHUNK", chunk),
        patch.object(_json, "CHUNK", chunk),
    ):
        warnings.simplefilter("always", sage.InputWarning)
        g = sage.read(folder / "case", format=form if told else None, memory_limit="200M")
    if doubts or not told or g.n > 10_000:
        return "read"
    try:
        with warnings.catch_warnings(action="ignore"):
            other = reference(io.BytesIO(data))
        expected = _arcs(other.to_directed().edges(data="weight", default=1))
    except Exception:
        return "read"
    found = _arcs((*arc, w) for arc, w in support.arc_dict(g).items())
    if not other.is_multigraph() and g.report.duplicates:
        return "read"  # NetworkX keeps the last weight
    if found != expected and form == "pajek" and (b'"' in data or len(other) != g.n):
        # NetworkX takes quotes as a shell does, and adds the vertices that it is not given.
        return "read"
    assert found in (expected, _arcs(twin.edges(data="weight"))), (form, data)
    return "agreed"
