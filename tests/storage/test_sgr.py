import os
import struct
from pathlib import Path

import numpy as np
import pytest

import sage
from tests import support
from tests.sgr_files import reseal, sections, without_block_sums
from tests.support import arc_dict

FILES = support.ROOT / "tests/files"


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "g.sgr"
    sage.Graph.from_edges([5, 9, 9], [9, 70, 5], [1, 2, 3], directed=True).save(path)
    return path


def test_the_file_is_as_documented(file):
    data = file.read_bytes()
    assert data[:8] == b"\x89SGR\r\n\x1a\n"
    assert struct.unpack_from("<IIQQQI", data, 8) == (1, 8, len(data), 3, 3, 0b1011)
    found = {
        name: np.frombuffer(data[offset : offset + size], "<" + kind[:2].decode()).tolist()
        for name, (kind, _, offset, size) in sections(data).items()
        if offset % 4096 == 0 and name != "sums"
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
    g = sage.open(FILES / "v2-compressed-weighted.sgr", check="full")
    assert arc_dict(g) == {(0, v): v % 7 for v in range(3, 900, 3)}
    g = sage.open(FILES / "v2-compressed.sgr", check="full")
    assert g.neighbors(500).tolist() == [*range(100, 200), *range(700, 730), 999]
    assert (g.m, g.neighbors(999).tolist()) == (132, [3, 500])
    g = sage.open(FILES / "v1-consecutive.sgr", check="full")
    assert arc_dict(g) == {(1, 2): 300, (2, 1): 300, (2, 3): 7, (3, 2): 7}
    g = sage.open(FILES / "v2-reordered.sgr", check="full")
    assert (g.ids.tolist(), g.row(9), g.reordered) == ([70, 9, 5, 8], 1, True)
    assert arc_dict(g) == {(70, 5): 1, (70, 8): 2, (70, 9): 3, (9, 5): 4}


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
        sage.open(g.path, check="full")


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
        ("ids", 0, 99, "ids.* do not rise"),
        (None, 79, 0x3F, "range in its header"),
        (None, 40, 0b1111, "every arc has a reverse"),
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


@pytest.mark.parametrize("rich", [False, True])
def test_any_flipped_byte_is_caught_or_harmless(tmp_path, rich):
    """The rich file is long, so most of the padding between its sections is passed over."""
    ends = (list("abcc"), list("bcad")) if rich else ([0, 1, 2, 2], [1, 2, 0, 3])
    g = sage.Graph.from_edges(*ends, [1, 2.5, 3, 4] if rich else None, rich)
    g.save(path := tmp_path / "g.sgr", compress=rich)
    data, expected, harmless = path.read_bytes(), arc_dict(g), set()
    used = {at + i for *_, at, size in sections(data).values() for i in range(size)}
    places = [at for at in range(len(data)) if not rich or at in used or at < 900 or at % 97 == 0]
    with open(path, "r+b", buffering=0) as file:
        for at in places:
            os.pwrite(file.fileno(), bytes([data[at] ^ 1 << at % 8]), at)
            try:
                assert arc_dict(sage.open(path)) == expected
                harmless.add(at)
            except sage.FormatError:
                pass
            os.pwrite(file.fileno(), data[at : at + 1], at)
    *_, sums, _ = sections(data)["sums"]
    assert harmless == {at for at in places if at >= sums} - used  # which is the last padding


def test_a_cut_at_any_length_is_caught(tmp_path):
    support.path(9).save(path := tmp_path / "g.sgr")
    for size in reversed(range(path.stat().st_size)):
        os.truncate(path, size)
        with pytest.raises(sage.FormatError, match=r"truncated|it is empty"):
            sage.open(path, check="quick")


def test_auto_is_quick_for_an_older_file_that_is_large_beside_the_memory(tmp_path, monkeypatch):
    g = sage.generate.uniform(18, path=tmp_path / "g.sgr")
    g.path.write_bytes(without_block_sums(g.path.read_bytes()))
    with open(g.path, "r+b") as file:
        os.pwrite(file.fileno(), b"\1\0\0\0" * 4, 1 << 20)
    size = g.path.stat().st_size
    monkeypatch.setattr("sage.storage.placement._topology.available_bytes", lambda: 4 * size - 4)
    assert sage.open(g.path).m == g.m
    monkeypatch.setattr("sage.storage.placement._topology.available_bytes", lambda: 4 * size)
    with pytest.raises(sage.FormatError, match="checksum"):
        sage.open(g.path)
