import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

import sage
from tests import support
from tests.support import arc_dict

FILES = support.ROOT / "tests/files"


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "g.sgr"
    sage.Graph.from_edges([5, 9, 9], [9, 70, 5], [1, 2, 3], directed=True).save(path)
    return path


def sections(data):
    """Read as docs/format.md says to."""
    entries = struct.iter_unpack("<24s4sIQQ", data[256 : 256 + 48 * data[12]])
    return {name.rstrip(b"\0").decode(): rest for name, *rest in entries}


def reseal(data):
    """Make the checksums right again."""
    for i, (_, _, offset, size) in enumerate(sections(data).values()):
        checksum = zlib.crc32(struct.pack("<I", zlib.crc32(data[offset : offset + size])))
        struct.pack_into("<I", data, 256 + 48 * i + 28, checksum)
    struct.pack_into("<I", data, 4092, zlib.crc32(data[:4092]))
    return data


def test_the_file_is_as_documented(file):
    data = file.read_bytes()
    assert data[:8] == b"\x89SGR\r\n\x1a\n"
    assert struct.unpack_from("<IIQQQI", data, 8) == (1, 7, len(data), 3, 3, 0b1011)
    found = {
        name: np.frombuffer(data[offset : offset + size], "<" + kind[:2].decode()).tolist()
        for name, (kind, _, offset, size) in sections(data).items()
        if offset % 4096 == 0
    }
    assert found == {
        "ids": [5, 9, 70],
        "out.offsets": [0, 1, 3, 3],
        "out.targets": [1, 0, 2],
        "out.weights": [1, 3, 2],
        "in.offsets": [0, 1, 2, 3],
        "in.targets": [1, 0, 1],
        "in.weights": [3, 1, 2],
    }
    assert reseal(bytearray(data)) == data


def test_files_of_every_version_open():
    g = sage.open(FILES / "v1-directed-integers.sgr", check="full")
    assert arc_dict(g) == {(-4, 7): 2.5, (7, 9_000_000_000): -1, (9_000_000_000, -4): 0}
    assert (g.directed, g.report) == (True, (5, 1, 1))
    g = sage.open(FILES / "v1-undirected-strings.sgr", check="full")
    assert (g.ids.tolist(), g.neighbors("b").tolist()) == (["a", "b", "é"], ["a", "é"])
    assert (g.directed, g.weighted) == (False, False)
    g = sage.open(FILES / "v1-compressed.sgr", check="full")
    assert arc_dict(g) == {(0, v): v % 7 for v in range(3, 600, 3)}
    g = sage.open(FILES / "v1-consecutive.sgr", check="full")
    assert arc_dict(g) == {(1, 2): 300, (2, 1): 300, (2, 3): 7, (3, 2): 7}


def test_it_is_mapped_read_only(file):
    g = sage.open(file)
    lines = [line for line in Path("/proc/self/maps").read_text().splitlines() if str(file) in line]
    assert [line.split()[1] for line in lines] == ["r--s"]
    assert g.path == file


@pytest.mark.parametrize("name", ["isolated", "directed hubs", "kronecker", "foodweb"])
def test_round_trip(tmp_path, name):
    g = support.graph(name)
    g.save(tmp_path / "g.sgr")
    again = sage.open(tmp_path / "g.sgr", check="full")
    assert (repr(again), again.report, arc_dict(again)) == (repr(g), g.report, arc_dict(g))


def test_sections_of_several_checksum_blocks(tmp_path):
    g = sage.generate.uniform(17, path=tmp_path / "g.sgr")
    assert sage.open(g.path, check="full").m == g.m
    with open(g.path, "r+b") as file:
        file.seek(12 << 20)
        file.write(b"\xff")
    with pytest.raises(sage.FormatError, match=r"'out\.targets' fails its checksum"):
        sage.open(g.path)


def test_saving_over_an_open_file_leaves_its_graph_whole(file):
    g = sage.open(file)
    support.path(5000).save(file)
    assert (g.neighbors(9).tolist(), sage.open(file).n) == ([5, 70], 5000)


def test_damage_is_named(file):
    data = file.read_bytes()
    for name, (_, _, offset, _) in sections(data).items():
        file.write_bytes(data[:offset] + b"\x55" + data[offset + 1 :])
        with pytest.raises(sage.FormatError, match=f"section '{name}' fails"):
            sage.open(file)
    file.write_bytes(data[:30] + b"\x01" + data[31:])
    with pytest.raises(sage.FormatError, match="header fails"):
        sage.open(file, check="quick")


@pytest.mark.parametrize(
    ("section", "at", "value", "message"),
    [
        (None, 8, 9, "format version 9"),
        (None, 44, 9, "newer Sage"),
        (None, 24, 9, "wrong type or length"),
        ("out.targets", 0, 9, r"target 9, outside 0\.\.2"),
        ("out.targets", 4, 2, "row 1 is out of order"),
        ("in.weights", 0, 9, "out-arcs and in-arcs differ"),
        ("in.offsets", 8, 3, "offsets fall at row 1"),
    ],
)
def test_wrong_contents_with_right_checksums(file, section, at, value, message):
    data = bytearray(file.read_bytes())
    data[at + (sections(data)[section][2] if section else 0)] = value
    file.write_bytes(reseal(data))
    with pytest.raises(sage.FormatError, match=message):
        sage.open(file)


@pytest.mark.parametrize("size", [3, 100, 4096, 20_000, -1])
def test_truncated(file, size):
    file.write_bytes(file.read_bytes()[:size])
    for opener in (sage.open, sage.read):
        with pytest.raises(sage.FormatError, match="truncated"):
            opener(file)


def test_missing_and_foreign(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"cannot read .*nothing\.sgr: No such file"):
        sage.open(tmp_path / "nothing.sgr")
    for contents in (b"", b"1 2\n", bytes(9000)):
        (tmp_path / "g.sgr").write_bytes(contents)
        with pytest.raises(sage.FormatError, match=r"not a \.sgr file"):
            sage.open(tmp_path / "g.sgr")
    with pytest.raises(sage.FormatError, match="not a regular file"):
        sage.open(tmp_path)
