"""A guess is borne out by the values and is announced, and advice has been tried."""

import ast
import random
import re
import shutil

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import sage
from sage.command import main
from tests.formats.reading import INPUTS, outcome, spelt

SPLINK = (("source_dataset_l", "unique_id_l"), ("source_dataset_r", "unique_id_r"))


@pytest.mark.parametrize(
    ("name", "options", "n", "edges", "said"),
    [
        ("numbered_pair.csv", {}, 4, "1-2 2-3 3-4", "'A' and 'B' are taken"),
        ("numbered_scores.csv", {}, 4, None, "'home' and 'away' are taken"),
        ("numbered_floats.csv", {}, 3, "a-b b-c", "'pre' and 'post' are taken"),
        ("other_id_columns.csv", {}, 4, "ann-bob bob-cy cy-dee", "'caller' and 'callee'"),
        ("splink_link.csv", {"columns": ("unique_id_l", "unique_id_r")}, 3, None, "them apart"),
        ("splink_link.csv", {"columns": SPLINK}, 4, "crm:1-web:2 crm:2-web:3", ""),
        ("splink_link.csv", {"columns": list(map("+".join, SPLINK))}, 4, None, ""),
        ("ogb_many", {}, 6, "0-2 1-2 3-4 3-5", ""),
        ("ogb_many/raw/edge.csv.gz", {}, 6, "0-2 1-2 3-4 3-5", ""),
        ("ogb_single", {}, 4, "0-2 1-2", ""),
        ("ogb_single/raw", {"directed": True}, 4, "0>2 2>1", ""),
        ("bsr_kron.npz", {}, 4, "0-2:1 1-3:1", ""),
        ("inner_quote.net", {}, 3, '12" single-a 12" single-c', ""),
        ("stray_quote.net", {}, 3, 'a-b" b"-c', ""),
        ("hash_comment.net", {}, 3, "a-b b-c", ""),
        ("description.net", {}, 3, "a-b:1 b-c:1", ""),
        ("partition_first.paj", {}, 3, "algae>krill:5 krill>algae:0.5 krill>cod:1.5", ""),
        ("nfd_once.csv", {}, 4, None, "normalize="),
        ("nfd_once.csv", {"normalize": False}, 4, None, ""),
        ("nfd_once.csv", {"normalize": True}, 3, "Ashford-René Cedarton-René", ""),
        ("count_first.txt", {}, 4, "10-11:0 11-12:1 12-13:0", ""),
        ("ascii.graph-txt", {}, 3, "0>1 0>2 1>0 1>2 2>0 2>1", ""),
        ("graph_tool_hex.graphml", {}, 3, "n0-n1:2.5 n1-n2:0.5", ""),
        ("several_targets.sif", {}, 5, "a-b a-c b-d", ""),
        ("segments.gfa", {}, 3, "1-2 2-3", ""),
        ("adj_arrays.npz", {}, 3, "0>1:1 1>2:1", ""),
        ("pace.gr", {}, 3, "1-2 2-3", ""),
    ],
)  # fmt: skip
def test_what_other_tools_write(name, options, n, edges, said):
    g, message = outcome(sage.read, INPUTS / name, **options)
    assert said in message if said else not message
    assert g.n == n
    assert edges in (None, spelt(g))


def test_a_two_sided_adjacency_list():
    g = sage.read(INPUTS / "user_items.txt", bipartite=True)
    assert (g.n, g.m) == (7, 6)
    assert g.neighbors("source:2").tolist() == ["target:0", "target:1"]


def test_infomap_may_leave_out_the_count(tmp_path):
    text = '# by Infomap\n*Vertices\n0 "a"\n5 "b"\n9 "c"\n*Links\n#from to\n0 5 2\n5 9 1\n'
    (path := tmp_path / "g.net").write_text(text)
    assert spelt(sage.read(path)) == "a-b:2 b-c:1"


@pytest.mark.parametrize("block", [(1, 1), (2, 2), (3, 2)])
def test_the_zeros_that_fill_out_blocks_are_no_edges(block, tmp_path):
    matrix = scipy.sparse.random_array((12, 12), density=0.15, rng=1).tocsr()
    blocked, expected = matrix.tobsr(block), spelt(sage.Graph.from_scipy(matrix))
    scipy.sparse.save_npz(tmp_path / "g.npz", blocked)
    assert spelt(sage.Graph.from_scipy(blocked)) == spelt(sage.read(tmp_path / "g.npz")) == expected
    assert blocked.nnz == matrix.tobsr(block).nnz


def test_a_frames_index_may_hold_the_ends():
    frame = pd.DataFrame({"src": [*"aab"], "dst": [*"bbc"], "x": [1, 2, 3]})
    grouped = frame.groupby(["src", "dst"]).x.agg(["count", "sum"])
    assert spelt(sage.Graph.from_pandas(grouped)) == "a-b b-c"
    assert spelt(sage.Graph.from_pandas(grouped, ("src", "dst", "sum"))) == "a-b:3 b-c:3"
    assert spelt(sage.Graph.from_pandas(frame.set_index("src"))) == "a-b b-c"
    g, said = outcome(sage.Graph.from_pandas, grouped.rename_axis(["fan", "star"]))
    assert (spelt(g), "from its index" in said) == ("a-b b-c", True)
    plain = pd.DataFrame({"p": [1, 2], "q": [2, 3]}).rename_axis("edge")
    assert spelt(sage.Graph.from_pandas(plain)) == "1-2 2-3"


def test_the_parts_of_an_id_cannot_run_together():
    table = pa.table({"a": ["x:y", "x"], "b": ["z", "y:z"], "c": [1, 1], "d": [2, None]})
    assert sage.Graph.from_arrow(table, (("a", "b"), "c")).n == 3
    with pytest.raises(sage.FormatError, match=r"row 2.*missing"):
        sage.Graph.from_arrow(table, ("a", ("c", "d")))
    with pytest.raises(sage.FormatError, match="no column 'e'"):
        sage.Graph.from_arrow(table, ("a", ("c", "e")))


def test_integers_of_128_bits(tmp_path):
    frame = pl.DataFrame(
        {"source": [1, 2], "target": [2, 3], "hash": pl.Series([1, 2], dtype=pl.Int128)}
    )
    assert spelt(sage.Graph.from_pandas(frame)) == "1-2 2-3"
    frame.write_ipc(tmp_path / "g.arrow")
    g, said = outcome(sage.read, tmp_path / "g.arrow")
    assert spelt(g) == "1-2 2-3" if g is not None else "Int128" in said


def test_a_frame_in_partitions_is_computed():
    class Partitioned:
        """As much of Dask's DataFrame as matters here."""

        npartitions, columns, ndim, iloc = 2, ("source", "target"), 2, None

        def compute(self):
            return pd.DataFrame({"source": [1, 2], "target": [2, 3]})

    assert spelt(sage.Graph.from_pandas(Partitioned())) == "1-2 2-3"


def test_a_shard_that_is_named_like_a_note_is_not_lost_in_silence(tmp_path):
    (tmp_path / "data-0.csv").write_text("source,target\n1,2\n")
    (tmp_path / "meta-0.csv").write_text("source,target\n2,3\n")
    for source in (tmp_path, shutil.make_archive(tmp_path.parent / "shards", "zip", tmp_path)):
        g, said = outcome(sage.read, source)
        assert "meta-0.csv" in said or g.m == 2


def test_the_command_says_what_it_dropped(capsys):
    assert main(["leiden", str(INPUTS / "loops.csv"), "--use-weights"]) == 0
    assert "dropped 4 self-loops" in capsys.readouterr().err


def advised(message):
    """The options of each remedy in a message."""
    for clause in message.split("; ")[1:]:
        if found := re.findall(r"(\w+)=(True|False|'[^']*'|\([^()]*\))", clause):
            yield {name: ast.literal_eval(value) for name, value in found}


def test_ratings_may_have_two_sides():
    _, said = outcome(sage.read, INPUTS / "ratings_no_header.tsv")
    (options,) = (each for each in advised(said) if "bipartite" in each)
    g = sage.read(INPUTS / "ratings_no_header.tsv", **options)
    assert (g.n, g.m) == (4, 3)


@pytest.mark.parametrize(
    "text",
    [
        'made by hand\n*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3\n',
        "1 2\n2 3\n3 4\n1 2 3 4\n1 3 4\n2 4 5 6 7\n",
        "1 2\nx\ny\nz\n",
    ],
)
def test_skipping_rows_is_not_advised_for_what_is_no_table(text, tmp_path):
    (path := tmp_path / "g.txt").write_text(text)
    g, said = outcome(sage.read, path)
    assert g is None
    assert "bad_rows" not in said


ENDS = [
    *(("source", "target"), ("from", "to"), ("node1", "node2"), ("A", "B"), ("home", "away")),
    *(("gene1", "gene2"), ("user_id", "friend_id"), ("author", "reviewer"), ("src_ip", "dst_ip")),
]
EXTRAS = {
    ("score1", "score2"): lambda rng, i: rng.randrange(6),
    ("x1", "x2"): lambda rng, i: round(rng.random(), 4),
    ("u", "v"): lambda rng, i: round(rng.gauss(0, 5), 3),
    ("start", "end"): lambda rng, i: 1_700_000_000 + rng.randrange(10**6),
    ("opened", "closed"): lambda rng, i: f"2020-01-{rng.randrange(1, 29):02}",
    ("call_id", "tower_id"): lambda rng, i: 10_000 + rng.randrange(5000),
    ("a0", "a1", "a2"): lambda rng, i: 0,
    ("LINK",): lambda rng, i: i,
    ("kind",): lambda rng, i: rng.choice(["road", "rail"]),
}


def random_table(rng):
    """The columns, of which two are the ends of a path with chords, and its edges."""
    n, name = rng.choice([8, 40, 300]), rng.choice([int, "v{}".format])
    pairs = {(v, v + 1) for v in range(n)} | {
        tuple(sorted(rng.sample(range(n), 2))) for _ in range(n)
    }
    edges = [(name(u), name(v)) for u, v in rng.sample(sorted(pairs), len(pairs))]
    groups = [dict(zip(rng.choice(ENDS), map(list, zip(*edges, strict=True)), strict=True))]
    for names in rng.sample(sorted(EXTRAS), rng.randrange(1, 4)):
        groups.append({each: [EXTRAS[names](rng, i) for i in range(len(edges))] for each in names})
    columns = [column for group in rng.sample(groups, len(groups)) for column in group.items()]
    rng.shuffle(columns if rng.random() < 0.3 else [])
    return pd.DataFrame(dict(columns)), {frozenset(edge) for edge in edges}


def edges_of(g):
    return {
        frozenset(e)
        for u, v, _ in g.edge_batches()
        for e in zip(u.tolist(), v.tolist(), strict=True)
    }


@pytest.mark.parametrize("form", ["csv", "frame"])
def test_extra_columns_never_give_a_wrong_graph_in_silence(form, tmp_path):
    right = 0
    for seed in range(300):
        frame, edges = random_table(random.Random(seed))
        frame.to_csv(path := tmp_path / "g.csv", index=False)
        g, said = outcome(sage.read, path if form == "csv" else frame)
        is_right = g is not None and edges_of(g) == edges
        assert is_right or re.search("(columns|header)=", said), (seed, [*frame])
        right += is_right
    assert right > 150  # Refusing every table would be safe too.


def test_advice_leads_to_a_sound_graph(tmp_path):
    followed = 0
    for seed in range(300):
        rng = random.Random(seed)
        frame, _ = random_table(rng)
        lines = frame.to_csv(
            index=False, header=rng.random() < 0.5, sep=rng.choice(",\t ")
        ).splitlines()
        if rng.random() < 0.4:
            lines.insert(rng.randrange(3, len(lines)), rng.choice(["?", "1 2 3 4 5 6 7 8 9 10 11"]))
        (path := tmp_path / "g.txt").write_text("\n".join(lines) + "\n")
        g, said = outcome(sage.read, path)
        for options in advised(said) if g is None else ():
            either = [options, *([dict.fromkeys(options, False)] * (" or False" in said))]
            graphs = [outcome(sage.read, path, **each)[0] for each in either]
            assert any(each is not None and each.m > 0 for each in graphs), (seed, options, said)
            followed += 1
    assert followed > 50


def test_times_before_the_ends_of_a_bare_list_are_noticed(tmp_path):
    rng = np.random.default_rng(0)
    rows = np.c_[31_220 + 20 * np.arange(500), rng.integers(1400, 1500, (500, 2))]
    np.savetxt(path := tmp_path / "contacts.dat", rows, "%d")
    assert "columns=(1, 2)" in outcome(sage.read, path)[1]


ABC = '1 "a"\n2 "b"\n3 "c"\n'


@pytest.mark.parametrize(
    ("name", "text", "edges", "said"),
    [
        ("g.net", f'/* x */\n*Date "May"\n*Vertices 3\n{ABC}*Edges\n1 2\n2 3\n\x1a', "a-b b-c", ""),
        ("g.net", f"*Vertices 3\n{ABC}*Edges\n1 2 near\n2 3 very far\n", "a-b b-c", "labels"),
        ("g.net", f"*Vertices 3\n{ABC}*Bipartite 3\n1 3\n2 3\n", "a-c b-c", ""),
        ("g.net", f'*Vertices 3\n{ABC}*Arcs :1 "likes"\n1: 1 2\n2: 2 3\n', "a>b b>c", ""),
        ("g.net", '*Vertices 2\n0 "a"\n1 "b"\n*Edges 1\n0 1\n', "a-b", ""),
        ("g.net", "*Edges 2\n1 3\n2 3\n", "1-3 2-3", ""),
        ("g.net", "*Vertices 2\n1 New York\n2 Rome\n*Edges\n1 2\n", "New-Rome", "first blank"),
        ("g.sif", "source\tinteraction\ttarget\na\tpp\tb\nb\tpp\tc\n", "a-b b-c", ""),
        ("g.sif", "node1 typeA node2\nnode2 typeB node3\n", "node1-node2 node2-node3", ""),
        ("g.sif", "a\tb\t0.5\nb\ta\t0.5\n", "a-b:0.5", ""),
        ("g.sif", "a\tb\nb\tc\n", "a-b b-c", ""),
        ("g.sif", "# made by hand\na pp b\n", "a-b", ""),
        ("g.adjlist", "1: 2, 3\n2: 3\n3:\n", "1-2 1-3 2-3", ""),
        ("g.gr", "p ocr 1 2 2 1\n2\n1\n3\n1 2\n1 3\n", "1-2 1-3", ""),
        ("g.gr", "SECTION Graph\nNodes 2\nEdges 1\nE 1 2 5\nEND\n", None, "Steiner"),
    ],
)
def test_the_dialects_of_other_formats(name, text, edges, said, tmp_path):
    (path := tmp_path / name).write_text(text)
    g, message = outcome(sage.read, path)
    assert said in message if said else not message
    assert edges == (None if g is None else spelt(g))


CHORDS = [(u, (u + step) % 50) for step in (1, 7, 11) for u in range(50)]


def chords(path, top, row):
    rows = (
        row.format(i=i, u=u, v=v, k=i // 60, y=1950 + i % 30) for i, (u, v) in enumerate(CHORDS)
    )
    path.write_text(top + "\n".join(rows) + "\n")
    return path


@pytest.mark.parametrize("top", ["50 150\n", "50\n150\n"])
@pytest.mark.parametrize("row", ["{u} {v}", "{u} {v} 0.5"])
def test_the_sizes_above_a_list_are_no_edge(top, row, tmp_path):
    g, said = outcome(sage.read, path := chords(tmp_path / "g.txt", top, row))
    if " " in top and row == "{u} {v}":
        g = sage.read(path, **next(advised(said)))
    assert (g.n, g.m) == (50, 150)


def test_a_first_edge_that_looks_like_the_sizes_is_kept(tmp_path):
    (path := tmp_path / "g.txt").write_text("".join(f"{v} {v - 1}\n" for v in range(20, 0, -1)))
    with pytest.warns(sage.InputWarning, match="numbers of vertices"):
        assert sage.read(path).m == 20


def test_names_that_are_not_hosts_are_not_dropped_in_silence(tmp_path):
    (tmp_path / "vertices").write_text("0\tann\n1\tbob\n")
    (tmp_path / "edges").write_text("0\t1\n")
    _, said = outcome(sage.read, tmp_path)
    assert sage.read(tmp_path, **next(advised(said))).ids.tolist() == ["ann", "bob"]


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("", "{i} {u} {v}"),
        ("", "{i} {u} {v} 0.5"),
        ("", "{k} {u} {v}"),
        ("ego,alter,start,end\n", "{u},{v},{y},19{u:02}"),
        ("regulator,target,source\n", "g{u},g{v},db{k}"),
        ("client,server,src_port,dst_port\n", "h{u},h{v},50{i},8{k}"),
        ("score1,score2,white,black\n", "{y},{k},p{u},p{v}"),
        ("from,to,length,capacity\n", "{u},{v},0.5,9"),
        (
            "<NUMBER OF NODES> 50\n<END OF METADATA>\n\n~\tInit node\tTerm node\tB\t;\n",
            "\t{u}\t{v}\t0.5\t;",
        ),
    ],
)
def test_the_first_option_in_a_message_reads_the_right_columns(top, row, tmp_path):
    _, said = outcome(sage.read, path := chords(tmp_path / "g.txt", top, row))
    options = next(advised(said.partition(", and columns")[0]))
    assert edges_of(outcome(sage.read, path, **options)[0]) in (
        {frozenset(map(name, edge)) for edge in CHORDS}
        for name in (int, "g{}".format, "h{}".format, "p{}".format)
    )
