"""A file of a folder or an archive that is not read is named, if it could hold edges."""

import random

import pytest

import sage
from sage.reading import _source
from sage.reading.packed import _layers
from tests import webgraph_files
from tests.formats.reading import outcome, spelt
from tests.fuzz.packing import tarred, zipped

HARMLESS = [
    *("README", "README.txt", "LICENSE.md", "meta.json", "_SUCCESS"),
    *(".DS_Store", "._part-0.csv", ".part-0.csv.crc"),
]


def filled(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


@pytest.mark.parametrize(
    "name", ["meta-0.csv", "meta-0", "meta.csv.gz", "_part-1", ".part-1.csv", "license.tsv"]
)
def test_in_a_folder(tmp_path, name):
    files = dict.fromkeys([*HARMLESS, "_metadata", "_committed_7"], b"8 9\n")
    filled(tmp_path, files | {"part-0.csv": b"1 2\n", name: b""})
    assert spelt(sage.read(tmp_path)) == "1-2"
    g, said = outcome(sage.read, filled(tmp_path, {name: b"2 3\n"}))
    assert spelt(g) == "1-2"
    assert f"{name}' is left out" in said


def test_a_glob_reads_what_the_folder_leaves_out(tmp_path):
    filled(tmp_path, {"part-0.csv": b"1 2\n", "meta-0.csv": b"2 3\n"})
    assert spelt(sage.read(tmp_path / "*.csv")) == "1-2 2-3"


def test_beside_konect(tmp_path):
    filled(tmp_path, {"out.csv": b"1 2\n", "rel.csv": b"2 3\n"})
    assert "rel.csv' is left out" in outcome(sage.read, tmp_path)[1]


def test_beside_webgraph(tmp_path):
    webgraph_files.write(tmp_path / "g", [[1], []], webgraph_files.Coding(), random.Random(0))
    filled(tmp_path, {"g.offsets": b"\1", "graph.csv": b"2 3\n"})
    said = outcome(sage.read, tmp_path)[1]
    assert "graph.csv' is left out" in said
    assert "offsets" not in said


def test_a_file_that_vertices_replaces(tmp_path):
    filled(tmp_path, {"edges.csv": b"1 2\n", "node_node.csv": b"1\n2\n3\n"})
    assert "node_node.csv' is left out" in outcome(sage.read, tmp_path, vertices=[1, 2])[1]
    assert sage.read(tmp_path, vertices=f"{tmp_path}/./node_node.csv").n == 3


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("name", ["rel.edges", "readme_edges.csv", ".old/edges.csv"])
@pytest.mark.parametrize("lines", [1, 100_000])
def test_in_an_archive(read, monkeypatch, pack, name, lines):
    monkeypatch.setattr(_layers, "_SMALL_TAR", 1 << 16)
    files = {"out.k": b"1 2\n" * lines} | dict.fromkeys([*HARMLESS, ".git/HEAD"], b"8 9\n")
    g, said = outcome(read, pack(files | {name: b"2 3\n"}))
    assert spelt(g) == "1-2"
    assert said.count("left out") == said.count(f": '{name}' is left out") == 1


def test_a_shard_that_starts_with_many_blank_lines_is_read(tmp_path):
    filled(tmp_path, {"0": b"1 2\n", "1": b"\n" * _source.HEAD + b"2 3\n", "2": b"3 4\n"})
    assert spelt(sage.read(tmp_path)) == "1-2 2-3 3-4"
