"""Files as other tools write them: each is read rightly, or its doubt names the option to give."""

import json

import numpy as np
import pytest
import scipy.sparse

import sage
from sage.command import main
from sage.reading import _source
from tests.formats.reading import INPUTS, outcome, spelt

RIGHT = {
    "r_write_table.txt": "a-b b-c c-d",
    "same_name.csv": "1-2 2-3",
    "header_in_first_shard": "1-2:100 2-3:101 3-4:102 4-5:103",
    "nodes_and_edges": "1-2 2-3",
    "pandas_index.csv": "5-6 6-7",
    "node_names.csv": "node1-node2:5 node2-node3:7 node3-node4:1",
    "letters.csv": "s-u s-x u-v u-x x-y",
    "hashtags.txt": "#ai-#ml #ai-bob #data-#ml #data-bob",
    "two_id_spaces.csv": "Film:1-Person:1 Film:1-Person:2 Film:2-Person:1",
    "ldbc_two_types.csv": "Firm:0-Town:1 Firm:1-Town:1 Firm:2-Town:0",
    "r_scientific.csv": "99999-100000 100000-100001",
    "savetxt.txt": "0-1 1-2",
    "zeros.csv": "007-1 2-7",
    "gephi_directed.csv": "a>b:1 b>a:5 b>c:2",
    "neo4j_weight.csv": "a-b:5 b-c:7",
    "networkx_default.edgelist": "1-2 2-3",
    "networkx_weighted.edgelist": "1-2:3 2-3:0.5",
    "matrix.txt": "0-1 0-3 1-2 2-3",
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_file_is_read_rightly_without_a_word(name):
    assert spelt(sage.read(INPUTS / name)) == RIGHT[name]


@pytest.mark.parametrize(
    ("name", "vertices", "edges"),
    [
        ("decimal_merge.parquet", 4, 2),
        ("decimal_19_digits.parquet", 2, 1),
        ("polars_categorical.arrow", 3, 2),
        ("uuid.parquet", 3, 2),
        ("hive", 3, 2),
    ],
)
def test_typed_files(name, vertices, edges):
    g = sage.read(INPUTS / name)
    assert (g.n, g.m) == (vertices, edges)


@pytest.fixture
def file(tmp_path):
    def file(text, name="data"):
        if text.endswith((".csv", ".tsv", ".txt")):
            return INPUTS / text
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return file


DOUBTS = [
    ("triples.tsv", "columns=(0, 2)", {"columns": (0, 2)}, "00100-00200 00200-00300 00400-00500"),
    ("a knows b\nb likes c\n", "columns=(0, 2)", {"columns": (0, 2)}, "a-b b-c"),
    ("Target,Weight,Date\na,1,2020-01-01\n", "columns=", {"columns": (2, 0)}, "2020-01-01-a"),
    ("stray_quote.tsv", "quoting=False", {"quoting": False, "weighted": False}, None),
    ("blank_header.txt", "header=", {"header": True}, "gA-gB gB-gC"),
    ("pandas_default_header.csv", "header=", {"header": True}, "10-20 20-30 30-40"),
    ("0,1\n5,3\n0,4\n3,1\n1,0\n", "header=", {"header": True}, "0-1 0-4 1-3 3-5"),
    ("node1,node2\nnode2,node3\n", "header=", {"header": False}, "node1-node2 node2-node3"),
    ("null.csv", "bad_rows='skip'", {"bad_rows": "skip"}, "1-2 3-4"),
    ("na.csv", "bad_rows='skip'", {"bad_rows": "skip"}, "a-b"),
    ("u,v\n1,\\N\n1,2\n3,NaN\n", "bad_rows='skip'", {"bad_rows": "skip"}, None),
    ("u,v\nNA,ZA\n", "missing=[]", {"missing": []}, "NA-ZA"),
    ("zeros.tsv", "ids=", {"ids": "string"}, "007-1 2-7"),
    ("u,v\n1.23457E+11,5\n", "lost digits", {"ids": "string"}, "1.23457E+11-5"),
    ('u,v\n"1,000",1\n', "thousands", {"ids": "string"}, "1-1,000"),
    ("user_id,movie_id\n1,1\n", "bipartite=", {"bipartite": True}, "movie_id:1-user_id:1"),
    ("#x y\ny z\nz y\n", "comments=", {"comments": False}, "#x-y y-z"),
    ("u,v\n# 1 hit,a\na,b\n", "comments=", {"comments": False}, "# 1 hit-a a-b"),
    ("u,v\n a,b\na,b\n", "trim=", {"trim": False}, " a-b a-b"),
    ("from to\n1 5 6\n2 6 7\n", "columns=", {"columns": (1, 2)}, "5-6 6-7"),
    ("0,9,6\n1,6,7\n2,7,9\n3,4,9\n4,4,6\n", "columns=(1, 2)", {"columns": (1, 2)}, None),
    ("0 1 1\n1 0 0\n1 0 0\n", "format=", {"format": "matrix"}, "0-1 0-2"),
    ("a,1 b,2\nb,2 c,3\n", "delimiter=", {"delimiter": " "}, "a,1-b,2 b,2-c,3"),
    ("% asym dynamic\n1 2 1 5\n1 2 -1 6\n", "duplicates='sum'", {"weighted": False}, "1>2"),
    ("% sym multisigned\n1 2 1\n1 2 -1\n", "duplicates=", {"duplicates": "max"}, "1-2:1"),
]


@pytest.mark.parametrize(("text", "advice", "options", "edges"), DOUBTS, ids=range(len(DOUBTS)))
def test_a_doubt_names_the_option_that_settles_it(file, text, advice, options, edges):
    assert advice in outcome(sage.read, file(text))[1]
    g, said = outcome(sage.read, file(text), **options)
    assert advice not in said
    assert spelt(g) == edges if edges else g.m in (1, 5)


PLAIN = [
    ('u,v\n"NA",b\n', "NA-b"),
    ('u,v\n"say \\"hi\\"",b\n', 'b-say "hi"'),
    (",0,1,2\n0,5,6,2\n1,6,7,3\n", "5-6:2 6-7:3"),
    ('"","V1","V2"\n"1","a","b"\n', "a-b"),
    ("_c0,_c1\na,b\n", "a-b"),
    ('"user" "friend"\n"1" 5 6\n"2" 6 7\n', "5-6 6-7"),
    ("dst_ip,bytes,src_ip\nb,3,a\n", "a-b"),
    ("head\trelation\ttail\na\tr\tb\n", "a-b"),
    ("protein1 protein2 score\nP.1 P.2 9\n", "P.1-P.2"),
    ("s,t,1\nsource,sink,2\n", "s-t:1 sink-source:2"),
    (":START_ID(A),:END_ID(B)\na1,b1\n", "a1-b1"),
    ("a.id,b.id\n1,2\n2,3\n", "1-2 2-3"),
    ("Source,Target,Type\na,b,Directed\nb,c,Undirected\n", "a>b b>c c>b"),
    ("a b {'c': 'x y'}\n#b a {'weight': np.float64(2.5)}\na #b {}\n", "#b-a:1 a-b:1"),
    (",a,b\na,0,2\nb,0,0\n", "a>b:2"),
    ("007 1\n7 2\n", "007-1 2-7"),
    ("1 2\n1e+05 2.0\n", "1-2 2-100000"),
    ("% sym positive\n1 2 3\n2 1 4\n", "1-2:7"),
]


@pytest.mark.parametrize(("text", "edges"), PLAIN, ids=range(len(PLAIN)))
def test_files_of_the_same_kinds(file, text, edges):
    assert spelt(sage.read(file(text))) == edges


def test_the_user_is_never_overridden(file):
    assert spelt(sage.read(INPUTS / "r_write_table.txt", columns=("to", "from"))) == "a-b b-c c-d"
    assert sage.read(INPUTS / "same_name.csv", columns=["Person.id"] * 2).m == 2
    assert sage.read(INPUTS / "two_id_spaces.csv", bipartite=False).n == 2
    assert not sage.read(INPUTS / "gephi_directed.csv", directed=False).directed
    assert sage.read(INPUTS / "quoted_title.tsv", quoting=False).n == 4
    assert sage.read(INPUTS / "hashtags.txt", ids="string").m == 4
    assert spelt(sage.read(file("% sym positive\n1 2 3\n2 1 4\n"), duplicates="min")) == "1-2:3"
    with pytest.warns(sage.InputWarning, match="columns= has no effect"):
        sage.read(file("p edge 2 1\ne 1 2\n"), columns=(1, 0))


def test_repeats(file, tmp_path):
    with pytest.warns(sage.InputWarning, match="duplicates='count'"):
        sage.read(file("1 2\n2 1\n2 3\n"), duplicates="sum")
    assert spelt(sage.read(tmp_path / "data", duplicates="count")) == "1-2:2 2-3:1"
    matrix = scipy.sparse.coo_array(([1, 2], ([0, 0], [1, 1])), shape=(2, 2))
    scipy.sparse.save_npz(tmp_path / "m.npz", matrix)
    assert spelt(sage.read(tmp_path / "m.npz")) == spelt(sage.Graph.from_scipy(matrix)) == "0>1:3"
    assert "may repeat entries" in outcome(sage.read, tmp_path / "m.npz", directed=False)[1]
    assert spelt(sage.read(tmp_path / "m.npz", bipartite=True)) == "0-3:3"


def test_folders(file, tmp_path):
    file("1\n2\n9\n", "a/g.v"), file("2 1\n", "a/g.e")
    file("graph.g.directed = true\n", "a/g.properties")
    for source in ("a", "a/g.v", "a/g.e"):
        assert (spelt(g := sage.read(tmp_path / source)), g.n) == ("2>1", 3)
    file("% sym unweighted\n1 2\n", "b/out.x"), file("Ann\nBob\n", "b/ent.x.name")
    assert spelt(sage.read(tmp_path / "b")) == "1-2"
    file("target\tn\nb\t1\n", "c/source=a%2Fz/p.tsv"), file("target\tn\nc\t1\n", "c/source=b/p.tsv")
    assert spelt(sage.read(tmp_path / "c")) == "a/z-b b-c"
    file("p,q\n1,2\n", "d/0"), file("q,p\n3,2\n", "d/1")
    assert spelt(sage.read(tmp_path / "d", directed=True)) == "1>2 2>3"
    file("Person.id|Person.id\n1|2\n", "e/0"), file("Person.id|Post.id\n1|2\n", "e/1")
    assert spelt(sage.read(tmp_path / "e")) == "Person:1-Person:2 Person:1-Post:2"


def test_declared_vertices(file):
    edges = file("source,target\n1,2\n")
    lists = ["1\n2\n7\n", "Label,Id\nx y,7\nz,1\nw,2\n", "1 Ann Lee\n2 Bob\n7 Cy\n"]
    for text in lists:
        assert sage.read(edges, vertices=file(text, "v")).ids.tolist() == [1, 2, 7]
    assert sage.read(edges, vertices=range(4)).n == 4
    with pytest.warns(sage.InputWarning, match="1 vertices that are not among.* such as 2"):
        assert sage.read(edges, vertices=[1, 7]).n == 3
    g = sage.read(edges, bipartite=True, vertices={"target": [1, 2]})
    assert g.ids.tolist() == ["source:1", "target:1", "target:2"]
    with pytest.raises(sage.InputError, match="two kinds of vertex"):
        sage.read(edges, bipartite=True, vertices=[1])
    names = file("name\nNew York\nOslo\nRome\n", "v")
    assert sage.read(file("u,v\nNew York,Oslo\n"), vertices=names).n == 3


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("mark", " \t,;|")
def test_bad_rows_are_skipped_and_counted(file, monkeypatch, mark, threads):
    monkeypatch.setattr(_source, "BLOCK", 30_011)
    rng = np.random.default_rng(0)
    rows = [[str(u), str(v), "1"] for u, v in rng.integers(0, 10**6, (20_000, 2)).tolist()]
    faults = [["5"], ["5", "x", "1"], ["5", "NULL", "1"], ["5", "6", "nan"], ["5", "6", "7", "8"]]
    bad = sorted(rng.choice(len(rows), 12, replace=False).tolist())
    good = {(int(u), int(v)) for i, (u, v, _) in enumerate(rows) if i not in bad and u != v}
    for count, i in enumerate(bad):
        rows[i] = faults[count % len(faults)]
    path = file("# a comment\n" + "".join(mark.join(row) + "\n" for row in rows))
    with pytest.raises(sage.FormatError, match=f"line {bad[0] + 2}: .*bad_rows='skip'"):
        sage.read(path)
    g = sage.read(path, bad_rows="skip", directed=True, threads=threads)
    assert {e for u, v, _ in g.edge_batches() for e in zip(u, v, strict=True)} == good
    assert (g.report.bad_rows, g.report.edges_read) == (12, len(rows) - 12)
    assert [row.line for row in g.report.first_bad_rows] == [i + 2 for i in bad[:5]]


def test_the_plan_can_be_seen(file, tmp_path, capsys):
    path = file("to;from;cost\nLyon;Paris;4,5\n;Nice;1\n")
    plan = sage.plan(path, bad_rows="skip")
    assert (plan.format, plan.columns[:3], plan.ids) == ("csv", (1, 0, 2), "string")
    assert (plan.dialect.decimal, plan.first_edges) == (",", (("Paris", "Lyon", 4.5),))
    assert sage.read(path, bad_rows="skip").report.plan == plan
    assert "source: column 1, 'from'" in str(plan)
    command = ["convert", str(path), str(out := tmp_path / "g.sgr"), "--bad-rows", "skip"]
    assert main([*command, "--dry-run"]) == 0
    assert "Paris" in capsys.readouterr().out
    assert not out.exists()
    assert main([*command, "--json"]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["first_edges"] == [{"source": "Paris", "target": "Lyon", "weight": 4.5}]
    assert (summary["bad_rows_skipped"], summary["first_bad_rows"][0]["line"]) == (1, 3)
    path = file("% sym positive\n1 2 3\n2 1 4\n")
    for flags, edges in (([], "1-2:7"), (["--duplicates", "min"], "1-2:3")):
        assert main(["convert", str(path), str(out), *flags]) == 0
        assert spelt(sage.open(out)) == edges


@pytest.mark.parametrize("option", [{"ids": "string"}, {"columns": (1, 0)}])
def test_an_option_that_a_stored_graph_ignores_is_reported(tmp_path, option):
    sage.generate.grid(2).save(path := tmp_path / "g.sgr")
    with pytest.warns(sage.InputWarning, match=f"{next(iter(option))}= has no effect"):
        assert sage.read(path, **option).n == 4


def test_the_vertices_of_a_bipartite_konect_file_are_declared_by_side(tmp_path):
    (path := tmp_path / "out.pairs").write_text("% bip unweighted\n% 3 3 2\n1 1\n1 2\n2 2\n")
    vertices = {"source": [1, 2, 3], "target": [1, 2]}
    with pytest.raises(sage.InputError, match="needs bipartite=True"):
        sage.read(path, vertices=vertices)
    g = sage.read(path, vertices=vertices, bipartite=True)
    assert (g.n, g.m) == (5, 3)
