"""Names for integer ids, Common Crawl's folders, and sources that are not files."""

import gzip
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sage
from sage.reading import _source
from sage.storage.ids import _sorting
from tests.formats.reading import INPUTS
from tests.support import arc_dict

EDGES = [(0, 1), (1, 2), (2, 0)]
NAMES = ["org.example", "com.example", "org.example.www", "net.example"]
NAMED = {(NAMES[u], NAMES[v]): 1 for u, v in EDGES}


@pytest.fixture(autouse=True)
def _scratch(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def written(name, rows):
    text = "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(gzip.compress(text) if name.endswith(".gz") else text)
    return name


def test_the_sample_of_common_crawl():
    g = sage.convert(INPUTS / "common_crawl", "g.sgr", directed=True, compress=True)
    assert (g.n, g.m, g.report.plan.format) == (4, 3, "common-crawl")
    assert g.neighbors("org.example").tolist() == ["org.example.www"]


def test_the_host_layout():
    for part, rows in enumerate([[], list(enumerate(NAMES))[2:], list(enumerate(NAMES))[:2]]):
        written(f"host/vertices/part-0000{part}-4f1c-c000.txt.gz", rows)
    for part, rows in enumerate([EDGES[:1], [], EDGES[1:]]):
        written(f"host/edges/part-0000{part}-4f1c-c000.txt.gz", rows)
    for name in (
        "edges/_SUCCESS",
        "cc-main-2026-host-edges.paths.gz",
        "cc-main-2026-host-ranks.txt.gz",
    ):
        written(f"host/{name}", [["x"]])
    g = sage.read("host")
    assert (arc_dict(g), g.n, g.directed) == (NAMED, 4, True)
    assert sage.stream_components("host").to_dict()["org.example.www"] == "com.example"
    assert sage.read("host", ids="integer").ids.tolist() == [0, 1, 2, 3]
    with pytest.raises(sage.InputError, match="overwrite the input"):
        sage.convert("host", "host/edges/part-00000-4f1c-c000.txt.gz")


def test_the_domain_layout():
    base = "domain/cc-main-2026-apr-may-jun-domain"
    written(f"{base}-vertices.txt.gz", [(i, name, 3) for i, name in enumerate(NAMES)])
    written(f"{base}-edges.txt.gz", EDGES)
    for ending in ("-ranks.txt.gz", ".graph", "-t.graph", ".properties", "-t.properties", ".stats"):
        written(base + ending, [["windowsize=7"]])
    assert arc_dict(sage.read("domain")) == NAMED
    written("domain/more.csv", EDGES)
    with pytest.warns(sage.InputWarning, match="more.csv"):
        sage.read("domain")
    with pytest.raises(sage.FormatError, match="one `vertices` and one `edges`"):
        sage.read(f"{base}-edges.txt.gz", format="common-crawl")


def test_other_vertices_beside_edges_are_not_taken_for_names():
    written("g/vertices.txt", [(0, "red"), (1, "red"), (2, "blue"), (7, "0.5")])
    written("g/edges.txt", EDGES)
    assert sage.read("g").ids.tolist() == [0, 1, 2, 7]


def sources():
    u, v = np.array(EDGES).T
    g = sage.Graph.from_edges(u, v, directed=True, n=4)
    g.save("g.sgr", order="degree")
    return {
        "text": written("e.txt", EDGES),
        "csv": written("e.tsv", [("source", "target"), *EDGES]),
        "paths": [written("a.txt", EDGES[:1]), Path(written("b/c.txt.gz", EDGES[1:])).parent],
        "arrays": (u, v),
        "lists": (list(u), list(v)),
        "records": EDGES,
        "matrix": np.array(EDGES),
        "pandas": pd.DataFrame({"to": v, "from": u}),
        "arrow": pa.table({"source": u, "target": v}),
        "stream": pa.table({"source": u, "target": v}).to_reader(1),
        "graph": g,
        "sgr": "g.sgr",
    }


KINDS = "text csv paths arrays lists records matrix pandas arrow stream graph sgr".split()  # noqa: SIM905


@pytest.mark.parametrize("kind", KINDS)
def test_every_source_converts(kind):
    g = sage.convert(sources()[kind], "out.sgr", directed=True)
    assert arc_dict(g) == dict.fromkeys(EDGES, 1)
    assert sage.plan(sources()[kind]).first_edges[0] in EDGES


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("indexed", [False, True])
def test_names_work_for_every_source(kind, indexed):
    rows = list(enumerate(NAMES))[::-1] if indexed else [[name] for name in NAMES]
    g = sage.read(sources()[kind], directed=True, names=written("names.txt", rows))
    assert (arc_dict(g), g.ids.tolist()) == (NAMED, sorted(NAMES))


def test_a_query_goes_straight_to_a_file():
    duckdb = pytest.importorskip("duckdb")
    query = "select 'v' || i as source, 'v' || (i + 1) as target, i as weight from range(9000) t(i)"
    g = sage.convert(duckdb.sql(query), "g.sgr", compress=True)
    assert (g.n, g.m, arc_dict(g)["v71", "v70"]) == (9001, 9000, 70)


@pytest.mark.parametrize(
    "source", [3, {}, (1, 2), ([1], [2], [3], [4]), [(1, 2), (1, 2, 3)], np.ones(3)]
)
def test_what_is_no_source(source):
    with pytest.raises(sage.InputError):
        sage.convert(source, "g.sgr")
    assert not os.listdir()


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("ids", ["from 1", "shuffled", "sparse"])
@pytest.mark.parametrize("repeated", ["error", "merge", "keep"])
def test_many_names(ids, repeated, threads, monkeypatch):
    monkeypatch.setattr(_sorting, "_LEAST_STEP", 1 << 14)
    monkeypatch.setattr(_source, "BLOCK", 1 << 14)
    rng, n = np.random.default_rng(len(ids)), 9000
    own = {"from 1": np.arange(1, n + 1), "shuffled": rng.permutation(n)}.get(ids)
    own = (rng.permutation(n) * 10**12 - 10**15 if own is None else own).tolist()
    names = [f"é.{each}" for each in rng.choice(2 * n, n, replace=repeated != "error")]
    written("names.txt", zip(own, names, strict=True))
    seen, name_of = set(), {}
    for vertex, name in zip(own, names, strict=True):
        name_of[vertex] = f"{name}#{vertex}" if repeated == "keep" and name in seen else name
        seen.add(name)
    edges = rng.choice(own, (30_000, 2)).tolist()
    options = {"memory": "64K", "threads": threads, "directed": True, "repeated_names": repeated}
    g = sage.read(written("e.txt", edges), names="names.txt", **options)
    assert g.ids.tolist() == sorted(set(name_of.values()))
    named = [(name_of[u], name_of[v]) for u, v in edges]
    assert arc_dict(g) == {(u, v): 1 for u, v in named if u != v}


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (
            ["a", "b", "a"],
            {},
            r"the name 'a' to more than one node; repeated_names='merge' .* 'keep'",
        ),
        (["a", "a#2", "a"], {"repeated_names": "keep"}, "the name 'a#2' to more than one node"),
        (["a", "b"], {}, "no name for node 2; its first line names node 0"),
        ([(0, "a"), (1, "b"), (5, "c")], {}, "no name for node 2$"),
        ([(0, "a"), (1, "b"), (2, "c"), (1, "d")], {}, "more than one name for node 1"),
        (["a", "b", "c"], {"bipartite": True}, "one kind of vertex"),
        (["a", "b", "c"], {"vertices": [1]}, "vertices= cannot be given"),
    ],
)
def test_names_that_do_not_fit(rows, options, message):
    with pytest.raises(sage.InputError, match=message):
        sage.convert(
            written("e.txt", EDGES), "g.sgr", names=written("n.txt", map(tuple_of, rows)), **options
        )
    assert sorted(os.listdir()) == ["e.txt", "n.txt"]


def tuple_of(row):
    return (row,) if isinstance(row, str) else row


def test_a_bad_line_in_a_part_that_is_read_beside_others(monkeypatch):
    monkeypatch.setattr(_source, "BLOCK", 1 << 14)
    monkeypatch.setattr(_source, "_SLOW_BYTES", 0)
    for part in range(4):
        rows = [(part, each) for each in range(60_000)]
        written(f"parts/{part}.txt.gz", rows + [(1, 2, 3)] * (part == 2))
    with pytest.raises(sage.FormatError, match=r"parts/2.txt.gz, line 60001"):
        sage.convert("parts", "g.sgr", threads=4)
    assert os.listdir() == ["parts"]
