"""What SQL shells, R and public collections write, and lines that are long or wide."""

import gzip
import itertools

import numpy as np
import pytest

import sage
from tests import support
from tests.formats.reading import outcome, spelt


@pytest.fixture
def folder(tmp_path):
    def folder(files):
        for name, text in (files if isinstance(files, dict) else {"data": files}).items():
            (tmp_path / name).write_text(text)
        return tmp_path

    return folder


PLAIN = [
    ("who  whom\n---  ----\na    b\nb    c\n", "a-b b-c"),
    ("| src | dst |\n|---|---|\n| a | b |\n| b | c |\n", "a-b b-c"),
    (" src | dst \n-----+-----\n   1 |   2\n   2 |   3\n", "1-2 2-3"),
    ('"from","to"\n"1","5","6"\n"2","6","7"\n', "5-6 6-7"),
    ("# from 1990 to 2000\n1 2 3\n2 3 4\n", "1-2:3 2-3:4"),
    ("# edges from papers to authors\n1 2 3\n2 3 4\n", "1-2:3 2-3:4"),
    ("0,1\n0,1\n0,2\n1,2\n", "0-1 0-2 1-2"),
    ("2020-01-01,2020-01-02,9\n", "2020-01-01-2020-01-02:9"),
    ("0 1 10\n1 10 100\n10 0 1\n", "0-1:10 0-10:1 1-10:100"),
    ({"nodes.csv": "id,name\n1,a\n2,b\n", "knows.csv": "source,target\n1,2\n"}, "1-2"),
    ({"node_pairs.csv": "1,3\n2,3\n", "edges.csv": "1,2\n"}, "1-2 1-3 2-3"),
]


@pytest.mark.parametrize(("files", "edges"), PLAIN, ids=range(len(PLAIN)))
def test_read_rightly_without_a_word(folder, files, edges):
    g = sage.read(folder(files))
    assert spelt(g) == edges
    assert not any("---" in str(each) for each in g.ids)


DOUBTS = [
    ('"from","to"\n5,6,1.5\n6,7,2.5\n', "columns=", {"columns": (0, 1, 2)}, "5-6:1.5 6-7:2.5"),
    ('"from","to"\n"a","b",1\n"b","c",2\n', "columns=", {"columns": (0, 1)}, "a-b b-c"),
    ("1::11::5\n2::11::3\n", "delimiter=':'", {"delimiter": ":"}, "1-11:5 2-11:3"),
    ("src,dst\n---,---\n1,2\n\n(1 rows affected)\n", "bad_rows=", {"bad_rows": "skip"}, "1-2"),
    (
        "+---+---+\n|src|dst|\n+---+---+\n|  1|  2|\n+---+---+\n",
        "skip",
        {"bad_rows": "skip"},
        "1-2",
    ),
]


@pytest.mark.parametrize(("files", "advice", "options", "edges"), DOUBTS, ids=range(len(DOUBTS)))
def test_the_advice_gives_the_graph(folder, files, advice, options, edges):
    assert advice in outcome(sage.read, folder(files))[1]
    assert spelt(sage.read(folder(files), **options)) == edges


def test_a_table_with_a_header_is_not_said_to_be_an_adjacency_list(folder):
    said = outcome(sage.read, folder("from to weight\n1 2 5\n2 3\n3 4 6\n"))[1]
    assert "line 3" in said
    assert "adjacency" not in said


def test_one_name_in_another_encoding_spoils_no_other(tmp_path):
    (tmp_path / "data").write_bytes("from,to\nZoë,René\n".encode() + "Zoë,Al\n".encode("cp1252"))
    with pytest.warns(sage.InputWarning, match="Windows-1252"):
        assert spelt(sage.read(tmp_path / "data")) == "Al-Zoë René-Zoë"


LONG = 100_000  # A pattern that went back over such a line at each step would take minutes.


@pytest.mark.parametrize(
    "files",
    [
        "source,target,note\n1,2," + " {1" * LONG + "\n",
        "source,target," + ":ID(" * (LONG // 4) + "\n1,2,3\n",
        {"g.v": "1\n2\n", "g.e": "1 2\n", "g.properties": "\n" * 5 * LONG},
    ],
    ids=["braces", "brackets", "properties"],
)
def test_long_lines(folder, files):
    assert spelt(sage.read(folder(files))) == "1-2"


@pytest.mark.parametrize("ending", [".el", ".wel"])
@pytest.mark.parametrize("scale", [4, 14])
def test_gap_reads_all_of_a_directed_edge_list_and_so_does_sage(tmp_path, ending, scale):
    g = sage.generate.kronecker(scale, 4, directed=True, weights=(1, 9))
    sage.write(g, path := tmp_path / f"g{ending}")
    text = path.read_bytes()
    numbers = list(itertools.takewhile(bytes.isdigit, text.split()))  # as C++'s >> reads them
    edges = np.array(numbers, int).reshape(-1, 2 + (ending == ".wel"))
    assert {(u, v) for u, v, *_ in edges.tolist() if u != v} == set(support.arc_dict(g))
    (packed := tmp_path / f"g{ending}.gz").write_bytes(gzip.compress(text, 1))
    for again in map(sage.read, (path, packed)):
        assert (again.directed, again.m) == (True, g.m)


def test_a_direction_that_comes_too_late_is_reported(tmp_path):
    sage.write(sage.generate.grid(3, directed=True), path := tmp_path / "g.el")
    path.write_text(path.read_text() + "8 9\n" * 50)
    with pytest.warns(sage.InputWarning, match="directed=True"):
        sage.read(path)
    assert sage.read(path, directed=True).directed


@pytest.mark.parametrize("name", ["g.graphml", "g.el.lz4", "g.ZIP"])
def test_a_name_that_suggests_another_format_is_reported(tmp_path, name):
    sage.write(support.path(3), source := tmp_path / "g.el")
    for write, what in ((sage.write, support.path(3)), (sage.convert, source)):
        with pytest.warns(sage.InputWarning, match="will be a .sgr file") as caught:
            write(what, tmp_path / name)
        assert [each.filename for each in caught] == [__file__]
