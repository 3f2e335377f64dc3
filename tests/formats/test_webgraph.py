import dataclasses
import errno
import gzip
import io
import json
import lzma
import random
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse.csgraph

import sage
from sage.reading import _source
from sage.reading._options import Options
from sage.reading.webgraph import _properties, _reader
from sage.storage.builder._workspace import Workspace
from tests import support, webgraph_files
from tests.support import arc_dict
from tests.webgraph_files import Coding, random_rows

ROWS = [[1, 2, 3, 4], [1, 2, 4], [], [0], [], []]
NAMES = ["pear", "é", "http://a/b?c=1,2 #x", "fig", "#tag", "apple"]


def arcs(rows, names=None):
    names = names or range(len(rows))
    return {(names[u], names[v]): 1 for u, row in enumerate(rows) for v in row if u != v}


@pytest.fixture
def graph(tmp_path):
    return webgraph_files.write(tmp_path / "g", ROWS, Coding(), random.Random(0))


def set_property(graph, line):
    with graph.with_suffix(".properties").open("a") as file:
        print(line, file=file)


def written(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return path


def test_the_tests_own_codes_are_the_published_ones():
    """From the table in Boldi and Vigna's "Codes for the World Wide Web", which counts from 1."""
    table = {
        "GAMMA": "1 010 011 00100 00101 00110 00111 0001000",
        "DELTA": "1 0100 0101 01100 01101 01110 01111 00100000",
        "ZETA2": "10 110 111 01000 01001 01010 01011 011000",
        "ZETA3": "100 1010 1011 1100 1101 1110 1111 0100000",
    }
    for code, words in table.items():
        assert [Coding().number(code, x) for x in range(8)] == words.split()


@pytest.mark.parametrize("threads", [1, 8])
def test_any_coding_of_any_graph(threads, tmp_path, monkeypatch):
    for seed in range(150):
        rng = random.Random(seed + 1000 * threads)
        monkeypatch.setattr(_reader, "_BUFFER", rng.choice([16, 17, 100, 1 << 16]))
        monkeypatch.setattr(_reader, "_STEP", rng.choice([1, 30, 1 << 18]))
        rows, coding = random_rows(rng.choice([0, 1, 2, 9, 40, 150]), rng), Coding.random(rng)
        path = webgraph_files.write(tmp_path / "g", rows, coding, rng)
        g = sage.read(path, threads=threads, memory="1M")
        assert (g.n, g.directed, arc_dict(g)) == (len(rows), True, arcs(rows)), (seed, coding)
        assert g.report == (sum(map(len, rows)), sum(u in row for u, row in enumerate(rows)), 0)


def test_the_web_crawl():
    g = sage.read(path := support.public("webgraph/cnr-2000.graph"))
    assert (g.n, g.directed, g.report) == (325_557, True, (3_216_152, 87_442, 0))
    count, labels = scipy.sparse.csgraph.connected_components(support.as_scipy(g), True, "strong")
    assert (count, np.bincount(labels).max()) == (100_977, 112_023)
    assert g.n + g.m == 3_454_267  # the pairs within distance 1
    assert sage.read(path, directed=False).m == 2_738_969


def test_the_coauthors():
    g = sage.read(support.public("webgraph/dblp-2010.graph"), directed=False)
    assert (g.n, g.m, g.report) == (326_186, 807_700, (1_615_400, 0, 807_700))


@pytest.mark.parametrize("format", [None, "webgraph"])
@pytest.mark.parametrize("name", ["g.graph", "g.properties", "g", "g.*", ""])
def test_each_way_to_name_it(graph, name, format):
    written(graph.with_suffix(".offsets"), b"\x01\x02")
    assert arc_dict(sage.read(graph.parent / name, format=format)) == arcs(ROWS)


def test_a_folder_of_two_graphs_is_refused(graph):
    webgraph_files.write(graph.parent / "g-t", ROWS, Coding(), random.Random(0))
    with pytest.raises(sage.FormatError, match="has 2 WebGraph graphs"):
        sage.read(graph.parent)


@pytest.mark.parametrize("comment", ["", "% \x01\x02 Граф\n"])
def test_metis_is_still_metis(graph, comment):
    written(graph, comment + "3 2\n2\n1 3\n2\n")
    assert sage.read(graph).m == 2
    written(graph.with_suffix(".properties"), "colour=red\n")
    for encoding in ("utf-8", "utf-16", "cp1251"):
        written(graph, (comment + "3 2\n2\n1 3\n2\n").encode(encoding))
        assert sage.read(graph).m == 2


@pytest.mark.parametrize("empty_rows", [0, 15, 40])
def test_a_graph_without_its_properties(empty_rows, tmp_path):
    """Empty rows at the start can look like a byte-order mark, or an Arrow stream."""
    rng = random.Random(0)
    rows = [[]] * empty_rows + [[1]] + random_rows(200, rng)
    path = webgraph_files.write(tmp_path / "g", rows, Coding(), rng)
    assert arc_dict(sage.read(path)) == arcs(rows)
    with pytest.raises(sage.FormatError, match="uncompressed"):
        sage.read(written(tmp_path / "g.graph.gz", gzip.compress(path.read_bytes())))
    path.with_suffix(".properties").unlink()
    with pytest.raises(sage.FormatError, match=r"needs .*g\.properties beside it"):
        sage.read(path)
    with pytest.raises(FileNotFoundError, match=r"g\.properties"):
        sage.read(path, format="webgraph")


def test_properties_without_their_graph(graph):
    graph.unlink()
    with pytest.raises(FileNotFoundError, match=r"g\.graph"):
        sage.read(graph.with_suffix(".properties"))


def test_the_syntax_of_properties():
    text = (
        "# a=1 \\\nb=2\r\n  ! c=3\rd : 4 \n\ne\t5\nf=6\\\r\n   7\ng\\ h\\:=8\\\\\n"
        "\\u0069=\\t9\\=\nj\nk==1\nb=3\n\\\nl=\\\n#1\nm=2\\"
    )
    expected = {"b": "3", "d": "4", "e": "5", "f": "67", "g h:": "8\\", "i": "9=", "j": ""}
    assert _properties.parse(text) == expected | {"k": "=1", "l": "#1", "m": "2"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_properties_as_an_editor_saves_them(graph, encoding):
    path = graph.with_suffix(".properties")
    text = "# é\n" + path.read_text().replace("=", " : ").replace("dsi.", "dsi.big.")
    written(path, text.replace("\n", " \r\n").rstrip().encode(encoding))
    assert arc_dict(sage.read(graph)) == arcs(ROWS)


def test_the_rust_writer_has_one_flag_for_blocks_and_their_count(tmp_path):
    rng, coding = random.Random(0), Coding(flags={"BLOCKS": "DELTA", "BLOCK_COUNT": "DELTA"})
    path = webgraph_files.write(tmp_path / "g", rows := random_rows(50, rng), coding, rng)
    set_property(path, "endianness=big\ncompressionflags=BLOCKS_DELTA|OFFSETS_GAMMA")
    assert arc_dict(sage.read(path)) == arcs(rows)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compressionflags=RESIDUALS_GOLOMB", "flag 'RESIDUALS_GOLOMB'"),
        ("compressionflags=BLOCKS_DELTA | RESIDUALS_NIBBLE", "flag 'RESIDUALS_NIBBLE'"),
        ("compressionflags=LABELS_GAMMA", "flag 'LABELS_GAMMA'"),
        ("version=2", "version='2'"),
        ("endianness=middle", "endianness='middle'"),
        ("graphclass=it.unimi.dsi.webgraph.EFGraph", "EFGraph', and Sage reads only BVGraph"),
        ("graphclass=a.ArcLabelledGraph\nunderlyinggraph=bare", "are in 'bare'"),
        ("zetak=0", "zetak='0'"),
        ("windowsize=-1", "windowsize='-1'"),
        ("nodes=6.0", "nodes='6.0'"),
        ("nodes=4294967296", "from 0 to 4,294,967,295"),
        ("nodes=4294967295", "cannot hold the 4,294,967,295 nodes"),
        ("nodes=7", "declares 7 nodes, and has 6"),
        ("nodes=5", "goes on after the 5 nodes"),
        ("nodes=4", "node 0 has a target that is not among"),
        ("arcs=7", "node 3 goes past the declared number of arcs"),
        ("arcs=9000000000000", "declares 9,000,000,000,000 arcs, and has 8"),
    ],
)
def test_properties_that_are_unsupported_or_wrong(graph, line, message):
    set_property(graph, line)
    with pytest.raises(sage.FormatError, match=message):
        sage.read(graph, memory="1M", memory_limit="50M")


def test_a_missing_property(graph):
    written(graph.with_suffix(".properties"), "nodes=6\narcs=8\nwindowsize=7\n")
    with pytest.raises(sage.FormatError, match="does not give minintervallength"):
        sage.read(graph)
    written(graph.with_suffix(".properties"), "")
    with pytest.raises(sage.FormatError, match="does not give nodes"):
        sage.read(graph)


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ([2**32], "more targets than there are nodes"),
        ([2**40], "too large"),
        ([1, 2], "outside its window"),
        ([1, 1, 1, 3], "past the end of an earlier row"),
        ([1, 1, 0], "more targets than its degree"),
        ([2, 0, 1, 0, 1], "more targets than its degree"),
        ([2, 0, 1, 3, 0], "not among the declared nodes"),
        ([1, 0, 0, 3], "not among the declared nodes"),
        ([2, 0, 0, 0, 2**32], "not among the declared nodes"),
        ([3, 1, 0, 0, 2], "the same target twice"),
    ],
)
def test_a_damaged_row(numbers, message, tmp_path):
    """Every number is in gamma, and node 0 has the targets 2 and 3."""
    coding = Coding(interval=2, k=1, flags={"REFERENCES": "GAMMA"})
    written(tmp_path / "g.properties", coding.properties(4, 99))
    stream = [("OUTDEGREES", x) for x in [2, 0, 1, 4, 0, *numbers, 0, 0]]
    with pytest.raises(sage.FormatError, match=f"node 1 .*{message}"):
        sage.read(written(tmp_path / "g.graph", coding.pack(stream)))


def test_every_truncation_is_refused_and_padding_is_not(tmp_path):
    rng = random.Random(0)
    path = webgraph_files.write(tmp_path / "g", rows := random_rows(20, rng), Coding(), rng)
    data = path.read_bytes()
    for damaged in (*(data[:size] for size in range(len(data))), bytes(3 << 20), data + data):
        with pytest.raises(sage.FormatError, match="damaged"):
            sage.read(written(path, damaged), memory="1M")
    assert arc_dict(sage.read(written(path, data + bytes(16)))) == arcs(rows)


@pytest.fixture
def complete(tmp_path):
    """25 million arcs in 18 KB: every row is a copy of the one before it."""
    n, coding = 5000, Coding(flags={"REFERENCES": "GAMMA"})
    stream = [("OUTDEGREES", x) for x in [n, 0, 1, 0, n - 4, *[n, 1, 0] * (n - 1)]]
    written(tmp_path / "g.properties", coding.properties(n, n * n))
    return written(tmp_path / "g.graph", coding.pack(stream))


def test_only_the_window_is_held(complete):
    def count():
        with Workspace(memory_limit="40M") as workspace:
            stream = _reader.read(str(complete.with_suffix("")), Options(), workspace)
            return sum(len(batch.heads) for batch in stream.batches)

    assert count() == 5000**2
    set_property(complete, "windowsize=5000")
    with pytest.raises(sage.OutOfMemoryError, match="the window of rows"):
        count()


def test_an_interrupt_stops_it_early_and_leaves_no_file(complete):
    def progress(done, total):
        if done:
            raise KeyboardInterrupt(done / total)

    with pytest.raises(KeyboardInterrupt) as stop:
        sage.convert(complete, complete.with_suffix(".sgr"), progress=progress)
    assert stop.value.args[0] < 0.05
    assert len(list(complete.parent.iterdir())) == 2


def test_a_read_error_loses_nothing(complete, monkeypatch):
    class Failing(io.FileIO):
        def readinto(self, view):
            if self.tell():
                raise OSError(errno.EIO, "Input/output error")
            return super().readinto(view)

    monkeypatch.setattr(_reader, "open", Failing, raising=False)
    monkeypatch.setattr(_reader, "_BUFFER", 100)
    old = written(complete.with_suffix(".sgr"), "old")
    with pytest.raises(sage.FileError, match=r"cannot read .*g\.graph: Input/output error"):
        sage.convert(complete, old)
    assert old.read_text() == "old"


def test_no_input_is_overwritten(graph):
    names = written(graph.with_suffix(".txt"), "\n".join(NAMES))
    for destination in (graph, graph.with_suffix(".properties"), names):
        with pytest.raises(sage.InputError, match="overwrite the input"):
            sage.convert(graph.with_suffix(""), destination, names=names)


def test_it_has_no_weights(graph):
    with pytest.raises(sage.InputError, match="has no weights"):
        sage.read(graph, weighted=True)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode(),
        lambda text: gzip.compress((text + "\n").encode()),
        lambda text: lzma.compress((text + "\n\n\n").replace("\n", "\r\n").encode("utf-8-sig")),
        lambda text: text.encode("utf-16"),
        lambda text: (text + "\n\n").replace("\n", " \n ").encode(),
    ],
)
def test_names_become_the_ids(graph, save):
    names, steps = written(graph.with_suffix(".urls"), save("\n".join(NAMES))), []
    sage.convert(graph, graph.with_suffix(".sgr"), names=names, progress=lambda *s: steps.append(s))
    g = sage.open(graph.with_suffix(".sgr"), check="full")
    assert (g.ids.tolist(), arc_dict(g)) == (sorted(NAMES), arcs(ROWS, NAMES))
    assert steps == sorted(steps)


def test_names_that_are_integers(graph):
    numbers = [70, -3, 2**40, 9, 10, 0]
    names = written(graph.with_suffix(".ids"), "\n".join(map(str, numbers)))
    assert arc_dict(sage.read(graph, names=names)) == arcs(ROWS, numbers)
    assert arc_dict(sage.read(graph, names=names, ids="string")) == arcs(ROWS, [*map(str, numbers)])


@pytest.mark.parametrize("indexed", [False, True])
def test_names_in_shards(indexed, tmp_path, monkeypatch):
    monkeypatch.setattr(_source, "BLOCK", 64)
    for seed in range(10):
        rng = random.Random(seed)
        path = webgraph_files.write(tmp_path / "g", rows := random_rows(90, rng), Coding(), rng)
        lines = names = [f"org.site{each}" for each in rng.sample(range(1000), 90)]
        if indexed:
            lines = [
                f"{i}\t{name}" + rng.choice(["", "\t7", " \t7", "\n"])
                for i, name in enumerate(names)
            ]
            rng.shuffle(lines)
        else:
            names[rng.randrange(30)] = ""
        folder = written(tmp_path / "vertices/_SUCCESS", "").parent
        shards = [
            written(folder / f"part-{i}.txt.gz", gzip.compress("\n".join(part).encode()))
            for i, part in enumerate([[], lines[:40], lines[40:41], lines[41:]])
        ]
        for given in (folder, str(folder / "part-*"), shards):
            assert arc_dict(sage.read(path, names=given, memory="1M")) == arcs(rows, names)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("", "has 0 names, and the graph has 6 nodes"),
        ("a b c d e", "has 5 names, and the graph has 6 nodes"),
        ("name a b c d e f", "has 7 names, and the graph has 6 nodes"),
        ("a b c d b f", "the name 'b' to more than one node"),
        ("5 0 3 2 1 0", "the name 0 to more than one node"),
        ("0\ta 1\tb 2\tc 3\td 4\ta 5\tf", "the name 'a' to more than one node"),
        ("1\ta 2\tb 3\tc 4\td 5\te 6\tf", "no name for node 0"),
        ("0\ta 1\tb 2\tc 2\td 4\te 5\tf", "no name for node 3"),
        ("0\ta  1\tb c 3\td 4\te 5\tf", "line 4: expected an index"),
        ("n/a\ta 1\tb 2\tc 3\td 4\te 5\tf", "line 1: expected an index"),
    ],
)
def test_names_that_do_not_fit(graph, lines, message):
    with pytest.raises(sage.FormatError, match=message):
        sage.read(graph, names=written(graph.with_suffix(".ids"), lines.replace(" ", "\n")))


@pytest.mark.parametrize("form", ["{},{}", '"{}","{}"', "{} ; {}", "{}|{}", "{} {}"])
def test_indices_without_a_tab_get_a_warning(graph, form, recwarn):
    lines = [form.format(i, name) for i, name in zip([5, 0, 3, 2, 1, 4], "abcdef", strict=True)]
    names = written(graph.with_suffix(".csv"), "\n".join(lines))
    with pytest.warns(sage.InputWarning, match="put a tab after each"):
        assert arc_dict(sage.read(graph, names=names)) == arcs(ROWS, lines)
    sage.read(graph, names=written(names, "\n".join([*lines[:5], "Paris, Texas"])))
    assert not recwarn.list


def test_names_where_they_have_no_use(graph, tmp_path):
    edges, names = written(tmp_path / "edges.txt", "0 1\n"), written(tmp_path / "names", "a\nb\n")
    sage.convert(edges, tmp_path / "named.sgr", names=names)
    with pytest.raises(sage.InputError, match="integer ids"):
        sage.read(tmp_path / "named.sgr", names=names)
    for wrong in (3, [], [names, None]):
        with pytest.raises(sage.InputError, match="names must be the path"):
            sage.read(graph, names=wrong)
    with pytest.raises(FileNotFoundError, match="absent"):
        sage.read(graph, names=tmp_path / "absent")


def test_the_command(graph):
    names = written(graph.with_suffix(".urls"), "\n".join(NAMES))
    arguments = ["bfs", graph.with_suffix(""), "--names", names, "--source", "é", "--json"]
    run = subprocess.run(
        [sys.executable, "-m", "sage", *arguments], capture_output=True, check=True
    )
    assert json.loads(run.stdout)["reached"] == 3


def with_offsets(base, rows, coding, rng, spoil=lambda lengths: lengths):
    """Write the graph, and the length in bits of each of its rows."""
    stream = list(webgraph_files.numbers(rows, coding, rng))
    written(base.with_suffix(".properties"), coding.properties(len(rows), sum(map(len, rows))))
    lengths = [0]
    for part, number in stream:
        lengths += [0] * (part == "OUTDEGREES")
        lengths[-1] += len(coding.number(coding.code(part), number))
    gamma = dataclasses.replace(Coding(), little=coding.little)
    written(base.with_suffix(".offsets"), gamma.pack(("OUTDEGREES", x) for x in spoil(lengths)))
    return written(base.with_suffix(".graph"), coding.pack(stream))


@pytest.mark.parametrize("offsets", ["right", "shifted", "random", "short"])
@pytest.mark.parametrize("seed", range(6))
def test_offsets_let_threads_decode_ahead_and_wrong_ones_do_no_harm(
    seed, offsets, tmp_path, monkeypatch
):
    monkeypatch.setattr(_reader, "_STRETCH", 1 << 12)
    rng, used, ahead = random.Random(seed), [], _reader._ahead
    spoil = {
        "right": lambda lengths: lengths,
        "shifted": lambda lengths: [0, 0, *lengths[1:]],
        "random": lambda lengths: [rng.randrange(200) for _ in lengths],
        "short": lambda lengths: lengths[:9],
    }[offsets]

    class Batches(list):
        def __iter__(self):
            used.extend(len(batch.tails) for batch in super().__iter__())
            return super().__iter__()

    monkeypatch.setattr(
        _reader, "_ahead", lambda *a: (s._replace(batches=Batches(s.batches)) for s in ahead(*a))
    )
    rows = random_rows(1500, rng)
    path = with_offsets(tmp_path / "g", rows, Coding.random(rng) if seed else Coding(), rng, spoil)
    assert arc_dict(sage.read(path, threads=4)) == arcs(rows)
    if offsets == "right" and not seed:
        assert sum(used) > sum(map(len, rows)) / 2
