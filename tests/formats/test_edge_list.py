import bz2
import gzip
import lzma
import os

import numpy as np
import pytest

import sage
from sage.reading import _source
from tests import support
from tests.support import arc_dict


@pytest.mark.parametrize(
    ("name", "vertices", "edges", "components", "directed"),
    [
        ("snap/wiki-Vote.txt", 7115, 100_762, 24, True),
        ("konect/foodweb-baydry.konect", 128, 2106, 1, True),
        ("gapbs/4.el", 13, 53, 1, False),
        ("gapbs/4.wel", 13, 53, 1, False),
    ],
)
def test_public_files(name, vertices, edges, components, directed):
    path = support.public(name)
    g = sage.read(path, directed=False)
    assert (g.n, g.m, sage.connected_components(g).count) == (vertices, edges, components)
    assert sage.read(path).directed == directed
    expected = {}
    for u, v, *w in np.loadtxt(path, comments=("#", "%")).tolist():
        for arc in [(u, v), (v, u)] * (u != v):
            expected[arc] = min(expected.get(arc, np.inf), w[0] if w else 1)
    assert arc_dict(g) == expected


@pytest.mark.parametrize(
    "text",
    [
        "1 2 7\n2 3 1\n",
        "1\t2\t7\r\n2\t3\t1",
        "1 2 7\r2 3 1\r",
        "\ufeff1 2 7\n2 3 1\n",
        "# a comment\n\n  1   2 7.0 \n% another\n \t\n+2 003 1e0 # why\n\n",
        "% sym positive\n% 2 3 3\n1 2 7 1199145600\n2 3 1 1199145601\n",
        *(codec.compress(b"1 2 7\n2 3 1\n") for codec in (gzip, bz2, lzma)),
    ],
    ids=lambda text: ascii(text[:12]) if isinstance(text, str) else ascii(text[:3]),
)
def test_forms_of_one_graph(read, text):
    assert arc_dict(read(text)) == {(1, 2): 7, (2, 1): 7, (2, 3): 1, (3, 2): 1}


def test_vertices_are_the_ids_that_appear(read):
    g = read("0 5")
    assert (g.n, sage.connected_components(g).count) == (2, 1)
    assert read("7 9000000000").ids.tolist() == [7, 9_000_000_000]
    assert read(f"{2**64 - 1} 12345678").ids.tolist() == [12_345_678, 2**64 - 1]
    assert read(f"{-(2**63)} -0").ids.tolist() == [-(2**63), 0]
    with pytest.warns(sage.InputWarning, match="no edges"):
        assert read("").n == read("# nothing\n").n == 0


def test_headers_give_the_direction(read):
    g = read("% asym unweighted\n% 2 3 3\n1 2\n2 3\n")
    assert (g.n, g.arcs, g.directed) == (3, 2, True)
    assert read("# Directed graph: x\n1 2\n").directed
    assert not read("# Undirected graph: x\n1 2\n").directed
    assert not read("% asym unweighted\n1 2\n", directed=False).directed


def test_extra_columns_need_the_users_word(read):
    assert arc_dict(read("1 2 3 4\n", weighted=True, directed=True)) == {(1, 2): 3}
    assert read("1 2 x y\n2 3\n", weighted=False).m == 2
    with pytest.raises(sage.FormatError, match="expected 3 columns, found 2"):
        read("1 2\n", weighted=True)


def test_weights_round_as_python_does(read):
    rng = np.random.default_rng(0)
    values = rng.normal(size=20_000) * 10.0 ** rng.integers(-30, 30, 20_000)
    texts = [f"{x:#.{i % 19}{'efE'[i % 3]}}" for i, x in enumerate(values)] + [
        ".5",
        "-5.",
        "1e-400",
    ]
    g = read("".join(f"{i} {i + 1} {text}\n" for i, text in enumerate(texts)), directed=True)
    assert support.arcs_of(g)[2].tolist() == [float(text) for text in texts]


@pytest.mark.parametrize("threads", [1, 8])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("block", [97, 300_001])
def test_lines_across_blocks_and_pieces(read, monkeypatch, block, end, threads):
    monkeypatch.setattr(_source, "BLOCK", block)
    count = 2_000 if block < 100 else 60_000
    ids = np.random.default_rng(0).integers(0, 10 ** (np.arange(2 * count) % 18 + 1)).reshape(-1, 2)
    lines = ["# " + "x" * 60] * 5 + [f"{u} {v}" if u % 9 else "# no" for u, v in ids.tolist()]
    g = read(end.join(lines), directed=True, threads=threads)
    assert set(arc_dict(g)) == {(u, v) for u, v in ids.tolist() if u % 9 and u != v}
    lines[-7] = lines[-2] = "1 x"
    with pytest.raises(sage.FormatError, match=f"line {len(lines) - 6}:"):
        read(end.join(lines), threads=threads)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3 x\n", "line 2: the vertex id 'x' is not an integer"),
        ("1 2\n1 2.5\n", "'2.5' is not an integer"),
        ("1 2\n1 -\n", "'-' is not an integer"),
        (f"1 {2**64}\n", "does not fit 64 bits"),
        (f"1 {-(2**63) - 1}\n", "does not fit 64 bits"),
        ("1 2\n3\n", "line 2: expected 2 columns, found 1"),
        ("1 2\n\n3 4 5\n", "line 3: expected 2 columns, found 3"),
        ("1 2 3\n3 4\n", "line 2: expected 3 columns, found 2"),
        ("1 2 3 4\n", "line 1: expected 3 columns, found 4"),
        (f"-1 {2**63}\n", "negative ids and ids above"),
        *((f"1 2 {w}\n", "not a finite number") for w in ("nan", "inf", "1e999", ".", "1e")),
        (f"1 2 {2**53 + 1}\n", "not exact in float64"),
        (b"\x7fELF\x02\x01\0\0", "binary data"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "truncated or damaged"),
        ("1 2\n" + "1" * (5 << 20), "a line of more than"),
    ],
    ids=lambda value: ascii(value[:10]),
)
def test_malformed(tmp_path, text, message):
    (tmp_path / "in").write_bytes(text if isinstance(text, bytes) else text.encode())
    with pytest.raises(sage.FormatError, match=message) as caught:
        sage.convert(tmp_path / "in", tmp_path / "out.sgr")
    assert "\n" not in str(caught.value)
    assert os.listdir(tmp_path) == ["in"]


@pytest.mark.parametrize("delimiter", [5, b",", ",,", "", '"', "é", "\ud800"])
def test_a_delimiter_is_one_character(read, delimiter):
    with pytest.raises(sage.InputError, match="one ASCII character"):
        read("1 2\n", delimiter=delimiter)


def test_the_input_is_never_overwritten(tmp_path):
    (tmp_path / "in").write_text("1 2\n")
    (tmp_path / "link").symlink_to("in")
    with pytest.raises(sage.InputError, match="overwrite the input"):
        sage.convert(tmp_path / "in", tmp_path / "link")
    assert (tmp_path / "in").read_text() == "1 2\n"


def test_a_sgr_file_can_change_direction_and_lose_weights(tmp_path):
    sage.Graph.from_edges(["a", "b"], ["b", "a"], [4, 3], directed=True).save(tmp_path / "a")
    g = sage.convert(tmp_path / "a", tmp_path / "b", directed=False)
    assert arc_dict(g) == {("a", "b"): 3, ("b", "a"): 3}
    assert arc_dict(sage.convert(tmp_path / "b", tmp_path / "c", duplicates="sum")) == arc_dict(g)
    assert not sage.read(tmp_path / "a", weighted=False).weighted
    assert sage.read(tmp_path / "a").path == tmp_path / "a"
