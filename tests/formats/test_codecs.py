import io
import random
import struct
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse

import sage
from sage.reading.packed import _archives, _layers
from tests.fuzz.packing import CODECS, ZIP_METHODS, random_layers, tarred, zipped, zstd
from tests.support import arc_dict

PARTS = [b"1 2\n2 3\n", b"3 4\n4 5\n", b"5 6\n"]
TEXT, PATH = b"".join(PARTS), {(u, u + 1) for u in range(1, 6)}
EVERY_CODEC = CODECS | {"lz4": lambda data: pa.compress(data, "lz4", asbytes=True)}
gz = CODECS["gzip"]
ARCHIVES = {"zip": zipped, "tar": tarred, "tar.bz2": lambda files: CODECS["bzip2"](tarred(files))}


@pytest.fixture
def read(tmp_path):
    def arcs(data, name="g", **options):
        (tmp_path / name).write_bytes(data)
        return arc_dict(sage.read(tmp_path / name, directed=True, **options)).keys()

    return arcs


@pytest.mark.parametrize("codec", EVERY_CODEC)
def test_every_stream_is_read(read, codec):
    assert read(b"".join(map(EVERY_CODEC[codec], [b"", *PARTS, b""]))) == PATH


@pytest.mark.parametrize("codec", ["gzip", "bzip2", "xz"])
@pytest.mark.parametrize("padding", [4, 1 << 19])
def test_padding_between_streams_is_passed_over(read, codec, padding):
    assert read(b"".join(CODECS[codec](part) + bytes(padding) for part in PARTS)) == PATH


@pytest.mark.parametrize("codec", CODECS)
def test_no_flipped_bit_in_a_later_stream_loses_edges(read, codec):
    first, second, third = map(CODECS[codec], PARTS)
    refused = 0
    for at in range(len(second)):
        changed = bytearray(second)
        changed[at] ^= 1 << at % 8
        try:
            assert read(first + changed + third) == PATH  # such as a bit of gzip's date
        except sage.FormatError:
            refused += 1
    assert refused > len(second) // 2


@pytest.mark.parametrize("codec", EVERY_CODEC)
def test_a_cut_or_garbage_after_a_stream_is_refused(read, codec):
    first, second, _ = map(EVERY_CODEC[codec], PARTS)
    for tail in [*(second[:size] for size in range(1, len(second))), b"\n", b"7 8\n", b"\0\0\0\0x"]:
        with pytest.raises(sage.FormatError, match="truncated or damaged"):
            read(first + tail)


def test_skippable_frames_and_long_windows_of_zstd(read):
    frames = map(zstd.compress, PARTS)
    assert read(b"".join(struct.pack("<3I", 0x184D2A50, 4, len(x)) + x for x in frames)) == PATH
    stream = zstd.ZstdCompressor(options={zstd.CompressionParameter.window_log: 31})
    data = stream.compress(TEXT) + stream.flush()
    assert data[5] >> 3 == 31 - 10  # the window that the frame declares
    assert read(data) == PATH


@pytest.mark.parametrize("first", ["BZh", "BZh9", "BZhang"])
def test_text_that_starts_like_bzip2_is_text(read, first):
    assert read(f"{first} b\nb c\n".encode(), header=False) == {(first, "b"), ("b", "c")}


@pytest.mark.parametrize("seed", range(12))
def test_any_layers_give_the_same_graph(read, seed):
    rng = random.Random(seed)
    arcs = {(u, u + rng.randrange(1, 1 << 40)) for u in range(rng.choice([5, 20_000]))}
    assert read(random_layers("".join(f"{u} {v}\n" for u, v in arcs).encode(), rng)) == arcs


@pytest.mark.parametrize("method", ZIP_METHODS)
def test_a_zip_file_of_any_method(read, method):
    assert read(zipped({"edges.txt": TEXT}, method), "edges.zip") == PATH


@pytest.mark.parametrize("kind", ARCHIVES)
def test_what_lies_beside_the_graph_is_passed_over(read, kind):
    before = ["k/", "k/README.k", "k/meta.k", "__MACOSX/k/._out.k", "k/.DS_Store", "k/ent.k.name"]
    files = {name: b"" if name == "k/" else b"8 9\n" for name in before}
    assert read(ARCHIVES[kind](files | {"./k/out.k": TEXT, "LICENSE.txt": b"8 9\n"})) == PATH


@pytest.mark.parametrize("kind", ARCHIVES)
def test_the_member_gives_its_name(read, kind):
    assert read(ARCHIVES[kind]({"g.adjlist.gz": gz(b"1 2 3\n2 3 4\n")})) == {
        (1, 2),
        (1, 3),
        (2, 3),
        (2, 4),
    }
    with pytest.raises(sage.FormatError, match=r"g/in/e\.mtx, line 3"):
        read(ARCHIVES[kind]({"in/e.mtx": b"%%MatrixMarket matrix array real general\n1 1\nx\n"}))


@pytest.mark.parametrize("kind", ARCHIVES)
@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"a.txt": b"Some words about it", "b.txt": TEXT}, r"several.*'a.txt', 'b.txt'.*unpack"),
        ({"README": TEXT}, "no file that could be a graph"),
        ({"g.parquet": b"PAR1"}, "parquet format.*uncompressed"),
        ({"g.zip": zipped({"g": TEXT})}, "zip archive.*unpack"),
        ({"g": gz(gz(gz(gz(TEXT))))}, "limit of 4"),
        ({f".{i}a": b"" for i in range(_archives.MOST_MEMBERS)} | {"g": TEXT}, "limit of 1,000"),
    ],
)
def test_an_archive_that_is_not_one_graph_is_refused(read, kind, files, cause):
    with pytest.raises(sage.FormatError, match=cause):
        read(ARCHIVES[kind](files))


def test_a_large_tar_file_is_checked_as_it_is_read(read, monkeypatch):
    monkeypatch.setattr(_layers, "_SMALL_TAR", 0)
    data = tarred({"a": TEXT * 20_000, "b": TEXT})
    with pytest.raises(sage.FormatError, match="several"):
        read(data)
    second = data.rindex(b"ustar")
    for damaged in (data[:second] + b"?" + data[second + 1 :], tarred({"a": TEXT}) + data):
        with pytest.raises(sage.FormatError, match="truncated or damaged"):
            read(damaged)


@pytest.mark.parametrize(("at", "value", "cause"), [(8, 1, "encrypted"), (10, 9, "method 9")])
def test_a_zip_file_that_cannot_be_opened_says_why(read, at, value, cause):
    data = bytearray(zipped({"g": TEXT}))
    data[data.index(b"PK\1\2") + at] = value
    with pytest.raises(sage.FormatError, match=cause):
        read(data)


def test_only_archives_and_nested_streams_are_limited_in_expansion(read, monkeypatch):
    monkeypatch.setattr(_layers, "FREE_BYTES", 1 << 16)
    text = TEXT * 100_000
    assert read(gz(text)) == PATH
    notes = gz(tarred({"README": text, "g": TEXT}))
    for data in (zipped({"g": text}), zipped({"g": gz(text)}), gz(gz(text)), notes):
        with pytest.raises(sage.FormatError, match="limit of 200 times"):
            read(data)


def test_a_matrix_is_told_from_a_zip_file_by_its_members(read):
    scipy.sparse.save_npz(file := io.BytesIO(), scipy.sparse.csr_array([[0, 1], [0, 0]]))
    assert read(file.getvalue(), "g.zip") == {(0, 1)}
    assert read(zipped({"g": TEXT}), "g.npz") == PATH


def test_a_tar_file_on_a_pipe():
    command = [sys.executable, "-c", "import sage; print(sage.read('-').m)"]
    assert int(subprocess.check_output(command, input=gz(tarred({"g": TEXT})))) == len(PATH)


def test_unsigned_matrix_market(tmp_path):
    scipy.io.mmwrite(tmp_path / "g.mtx", scipy.sparse.coo_array(np.array([[0, 7], [9, 0]], "u8")))
    assert "unsigned-integer" in (tmp_path / "g.mtx").read_text()
    assert arc_dict(sage.read(tmp_path / "g.mtx")) == {(1, 2): 7, (2, 1): 9}
