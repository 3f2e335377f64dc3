import bz2
import csv
import gzip
import inspect
import lzma
import pickle
import struct
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest
import scipy.io
import scipy.sparse

import sage
from sage import Graph
from tests import support
from tests.formats.documents import facts, graph
from tests.support import arc_dict, arcs_of


def test_every_public_file(tmp_path):
    rows = list(
        csv.DictReader(support.public("FILES.tsv").read_text().splitlines(), delimiter="\t")
    )
    assert len(rows) >= 24
    for row in (row for row in rows if row["vertices"]):
        (tmp_path / "nameless").write_bytes(support.public(row["file"]).read_bytes())
        g = sage.read(tmp_path / "nameless", directed=False)
        found = (g.n, g.m, sage.connected_components(g).count, sage.triangle_count(g).count)
        found += (
            sage.core_numbers(g).core.max(),
            len(sage.biconnected_components(g).articulation_points),
        )
        assert found == tuple(int(value) for value in list(row.values())[2:8]), row["file"]


def test_the_peers_own_files():
    expected = arc_dict(support.graph("wiki-Vote"))
    for name in ("sg", "gbbs-bin", "gbbs-bytepda"):
        g = sage.read(support.public(f"binary/wiki-vote.{name}"))
        assert (g.n, g.directed, arc_dict(g)) == (8298, False, expected)
    expected = arc_dict(sage.read(support.public("gapbs/4.wel"), directed=True))
    assert arc_dict(sage.read(support.public("binary/4-directed.wsg"))) == expected
    for name in ("4.gr", "4w.graph", "4w.mtx"):
        assert {
            (u - 1, v - 1): w
            for (u, v), w in arc_dict(sage.read(support.public(f"gapbs/{name}"))).items()
        } == expected


@pytest.mark.parametrize(
    "name", ["karate", "west0067", "skew_int32", "full_symmetric", "LFAT5_hypersparse"]
)
def test_matrix_market_against_scipy(name):
    path = support.public(f"lagraph/{name}.mtx")
    is_recent = "spmatrix" in inspect.signature(scipy.io.mmread).parameters
    m = scipy.sparse.coo_array(scipy.io.mmread(path, **({"spmatrix": False} if is_recent else {})))
    assert arc_dict(sage.read(path)) == {
        (u + 1, v + 1): w for u, v, w in zip(m.row, m.col, m.data, strict=True) if u != v
    }


def test_graphalytics():
    stem = support.public("graphalytics/example/example-directed.v")
    g, listed = sage.read(stem, directed=True), sage.read(str(stem)[:-2] + "-input", directed=True)
    assert arc_dict(g).keys() == arc_dict(listed).keys()
    assert sage.shortest_paths(g, 1).to_dict() == pytest.approx(
        dict(np.loadtxt(str(stem)[:-2] + "-SSSP"))
    )


MM = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    ("text", "n", "arcs"),
    [
        (MM + "coordinate pattern general\n2 2 1\n1 2\n", 2, {(1, 2): 1}),
        (MM + "array real general\n2 2\n0\n5\n0\n1\n", 2, {(2, 1): 5}),
        (
            MM + "array integer skew-symmetric\n3 3\n1\n0\n2\n",
            3,
            {(2, 1): 1, (1, 2): -1, (3, 2): 2, (2, 3): -2},
        ),
        (MM + "array real general\n1 2\n0\n4\n", 3, {(1, 3): 4, (3, 1): 4}),
        ("c x\np edge 3 1\ne 1 3\n", 3, {(1, 3): 1, (3, 1): 1}),
        ("% bip unweighted\n% 1 2 2\n1 1\n", 2, {(1, 3): 1, (3, 1): 1}),
        ("% bip unweighted\n1 1\n", 2, {(1, -1): 1, (-1, 1): 1}),
        ("WeightedAdjacencyGraph\n3\n1\n0 0 1\n0\n7\n", 3, {(1, 0): 7}),
        ("3 1 110 2\n9 1 1 3\n9 1 1\n9 1 1 1\n", 3, {(1, 3): 1, (3, 1): 1}),
    ],
)
def test_small_files(read, text, n, arcs):
    g = read(text, "data.graph" if text[0] == "3" else "data")
    assert (g.n, arc_dict(g)) == (n, arcs)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            MM + "coordinate pattern general\n2 2 1\n0 2\n",
            {},
            "line 3: the vertex 0 is not one of 1..2",
        ),
        (MM + "coordinate pattern general\n2 2 2\n1 2\n", {}, "declares 2 entries, and has 1"),
        (MM + "coordinate real general\n2 2 1\n1 2\n", {}, "line 3: expected 3 numbers"),
        (MM + "coordinate complex hermitian\n2 2 1\n2 1 1 1\n", {}, "weighted=False"),
        (MM + "coordinate real general\n9999999999 9999999999 1\n", {}, "at most"),
        ("p sp 2 1\nc\na 0 1 5\n", {}, "line 3: the vertex 0"),
        ("% x\n2 1\n2\n0\n", {"format": "metis"}, "line 4: the vertex 0"),
        ("2 1 1\n2 5\n1\n", {"format": "metis"}, "line 3: .*weight is missing"),
        ("3 2\n2\n1\n", {"format": "gap"}, "is not a GAP file"),
        ("AdjacencyGraph\n2\n2\n0\n1\n1\n", {}, "declares 2 targets"),
        (struct.pack("<?qq2qi", False, 1, 1, 0, 1, 5), {}, "outside"),
        (b"PAR1 nonsense", {}, "damaged"),
        (b"PK\3\4 nonsense", {}, "not a sound"),
        (gzip.compress(b"PAR1", mtime=0), {}, "uncompressed"),
    ],
    ids=range(14),
)
def test_malformed(read, text, options, message):
    with pytest.raises(sage.FormatError, match=message):
        read(text, **options)


def test_adjacency_lists(read):
    big = [2**53 + 1, 2**53 + 2, 2**64 - 1]
    assert read("{} {} {}\n5\n".format(*big), format="adjacency").ids.tolist() == [5, *big]
    assert read("c note\n1 2 3\n" * 30_000 + "2 x\n", format="adjacency").n == 4
    assert facts(read("# x\nc a # y\nd\n", "g.adjlist")) == graph("c-a", "d")
    assert read("New York\tLos Angeles\tRome\n", "g.adjlist").n == 3


def test_weighted_ligra_spills_where_it_is_told_to(read, tmp_path, monkeypatch):
    monkeypatch.setattr("sage.storage.builder._spill.SMALL_FILE", 1)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "absent"))
    g = read("WeightedAdjacencyGraph\n3\n1\n0 0 1\n0\n7\n", temp_dir=tmp_path)
    assert arc_dict(g) == {(1, 0): 7}


def test_a_weighted_compressed_gbbs_row(read):
    row = struct.pack("<II", 2, 0) + bytes([1, 64 | 9, 1, 128 | 2, 1])
    g = read(struct.pack("<7q3I", 3, 2, len(row), 0, *[len(row)] * 3, 2, 0, 0) + row)
    assert arc_dict(g) == {(0, 1): -9, (0, 2): 66}


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_npz(tmp_path, form):
    for name in ("directed hubs", "kronecker"):
        g = support.graph(name)
        scipy.sparse.save_npz(tmp_path / "m.npz", g.to_scipy().asformat(form))
        again = sage.read(tmp_path / "m.npz")
        assert repr(again) == repr(g)
        assert np.array_equal(arcs_of(again), arcs_of(g))


@pytest.mark.parametrize("suffix", [".wel", ".parquet", ".mtx", ".graph", ".adj", ".bin", ".wsg"])
@pytest.mark.parametrize("name", ["directed hubs", "kronecker", "path", "isolated"])
def test_what_is_written_reads_back_equal(tmp_path, name, suffix):
    g, path = support.graph(name), tmp_path / f"g{suffix}"
    path = path.with_suffix(".sg") if suffix == ".wsg" and not g.weighted else path
    if g.directed and suffix == ".graph":
        with pytest.raises(sage.InputError, match="undirected"):
            sage.write(g, path)
        return
    sage.write(g, path)
    again = sage.read(path)
    assert repr(again) == repr(g)
    assert np.array_equal(arcs_of(again), arcs_of(g))


@pytest.mark.parametrize("suffix", [".txt", ".parquet"])
@pytest.mark.parametrize("names", [['a "b"', "c,\td", "#e", "é\nf"], ["1", "2", "3", "4"]])
def test_names_and_real_weights_survive(tmp_path, names, suffix):
    g = Graph.from_edges(
        names[:3], [names[1], names[3], names[2]], [0.1, -1e-300, 2], directed=True
    )
    sage.write(g, tmp_path / f"g{suffix}")
    again = sage.read(tmp_path / f"g{suffix}")
    assert (repr(again), again.ids.tolist(), arc_dict(again)) == (
        repr(g),
        g.ids.tolist(),
        arc_dict(g),
    )
    with pytest.raises(sage.InputError, match="integer weights"):
        sage.write(g, tmp_path / "g.bin")
    with pytest.raises(sage.InputError, match=r"sage\.write"):
        g.save(tmp_path / "g.mtx")


def test_shards_codecs_and_standard_input(tmp_path):
    codecs = [
        bytes,
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda data: pa.compress(data, "zstd", asbytes=True),
    ]
    for i, codec in enumerate(codecs):
        (tmp_path / f"part-{i}").write_bytes(codec(f"src,dst\nv{i},v{i + 1}\n".encode()))
    for extra in ("_SUCCESS", "part-9"):
        (tmp_path / extra).touch()
    assert sage.read(tmp_path).m == 5
    assert sage.read(tmp_path / "part-[12]").ids.tolist() == ["v1", "v2", "v3"]
    code = "import sage; print(sage.read('-').ids.tolist())"
    assert (
        subprocess.check_output([sys.executable, "-c", code], input=gzip.compress(b"5 7\n"))
        == b"[5, 7]\n"
    )
    (tmp_path / "part-9").write_text("src,dst,weight\na,b,1\n")
    with pytest.raises(sage.FormatError, match="not edge lists of one form"):
        sage.read(tmp_path)


def test_other_libraries(tmp_path):
    frame = pd.DataFrame(
        {"when": [7, 8], "To": ["b", "c"], "From": pd.Categorical(["a", "b"]), "cost": [2.5, 0]}
    )
    table, expected = pa.table(frame), {("a", "b"): 2.5, ("b", "c"): 0}
    pyarrow.parquet.write_table(table, tmp_path / "p")
    pyarrow.feather.write_feather(table, tmp_path / "a")
    graphs = [sage.read(tmp_path / name, directed=True) for name in "pa"]
    graphs += [Graph.from_pandas(frame, directed=True), Graph.from_arrow(table, directed=True)]
    graphs.append(Graph.from_networkx(graphs[0].to_networkx()))
    assert [arc_dict(g) for g in graphs] == [expected] * 5
    assert arc_dict(Graph.from_pandas(frame, ["To", "From", "when"], True)) == {
        ("b", "a"): 7,
        ("c", "b"): 8,
    }
    with pytest.raises(sage.InputError, match="'To' has missing"):
        Graph.from_pandas(frame.assign(To=["b", None]))
    twin = nx.empty_graph([3, 9, 20])
    twin.add_edge(3, 20)
    assert nx.utils.graphs_equal(Graph.from_networkx(twin).to_networkx(), twin)
    with pytest.raises(sage.InputError, match="not tuple"):
        Graph.from_networkx(nx.grid_2d_graph(2, 2))


def test_pickling(tmp_path):
    g = sage.generate.kronecker(10, path=tmp_path / "g.sgr")
    data, view = pickle.dumps(g), g.filter(predicate=lambda u, v, w: u % 2 == 0)
    assert len(data) < 5000
    assert pickle.loads(data).path == g.path
    assert arc_dict(pickle.loads(pickle.dumps(view))) == arc_dict(view)
    support.path(3).save(g.path)
    with pytest.raises(sage.FormatError, match="pickled from"):
        pickle.loads(data)


@pytest.mark.parametrize(
    ("name", "text", "message", "edges"),
    [
        ("g.csv", "", "has no edges", 0),
        ("g.csv", "source,target\n", "has no edges", 0),
        ("g.mtx", "3 3 2\n1 2 5\n2 3 5\n", "does not start with a %%MatrixMarket line", 2),
        ("g.gr", "1 2 5\n", "does not start with a DIMACS problem line", 1),
    ],
)
def test_what_looks_like_a_failed_export_gets_a_warning(tmp_path, name, text, message, edges):
    (tmp_path / name).write_text(text)
    with pytest.warns(sage.InputWarning, match=message):
        assert sage.read(tmp_path / name).m == edges
