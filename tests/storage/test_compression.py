import struct

import numpy as np
import pytest

import sage
from sage.engine import arcs
from sage.engine.adjacency import Adjacency, use_simd
from sage.storage._contents import Arcs
from sage.storage.file import _code
from tests import support
from tests.storage.test_sgr import reseal, sections
from tests.support import arcs_of


@pytest.fixture(params=["simd", "portable"])
def _decoder(request):
    if use_simd(request.param == "simd") != (request.param == "simd"):
        pytest.skip("this CPU has no AVX2 or NEON")
    yield
    use_simd(True)


@pytest.mark.usefixtures("_decoder")
def test_gaps_of_every_width():
    rng, rows = np.random.default_rng(0), []
    for width in range(1, 33):
        for count in [*range(20), 63, 64, 65, 129, 3000]:
            gaps = rng.integers(1, min(2**width, 2**30 // (count + 1)), count, endpoint=width == 1)
            gaps[count // 2 :][:1] = 2 ** (width - 1)
            rows.append(gaps.cumsum().astype(np.uint32))
    offsets, targets = np.cumsum([0, *map(len, rows)]), np.concatenate(rows)
    code, starts = sage.engine.run(_code.encode, offsets, targets, 64)
    padded = np.append(code, np.zeros(_code.PADDING, np.uint8))
    graph = Adjacency(Arcs(offsets, padded, None, np.append(starts, len(code)), 64), None)
    assert sage.engine.run(_code.first_bad_row, graph) is None
    assert np.array_equal(
        np.concatenate([v for _, v, _ in arcs.batches(graph, 0, len(rows))]), targets
    )


@pytest.mark.usefixtures("_decoder")
@pytest.mark.parametrize("block_size", [64, 1024])
@pytest.mark.parametrize("name", ["isolated", "directed hubs", "kronecker", "clique", "long star"])
def test_round_trip(tmp_path, name, block_size):
    g = support.star(700_000, 5) if name == "long star" else support.graph(name)
    g.save(tmp_path / "g.sgr", compress=True, block_size=block_size)
    packed = sage.open(tmp_path / "g.sgr", check="full")
    unpacked = sage.convert(packed.path, tmp_path / "h.sgr")
    assert (packed.compressed, unpacked.compressed, repr(packed)) == (True, False, repr(g))
    for incoming in (False, True):
        assert np.array_equal(arcs_of(packed, incoming), arcs_of(g, incoming))
        assert np.array_equal(arcs_of(unpacked, incoming), arcs_of(g, incoming))
    u, v = np.random.default_rng(0).integers(0, g.n, (2, 5000), np.uint32)
    u[::2] = g.degrees.argmax()
    assert np.array_equal(arcs.exist(packed, u, v), arcs.exist(g, u, v))


def test_it_is_smaller_and_a_filter_shares_its_blocks(tmp_path):
    plain, packed = (sage.generate.kronecker(15, compress=compress) for compress in (False, True))
    assert packed.nbytes < 0.5 * plain.nbytes
    packed.save(tmp_path / "g.sgr", compress=True, block_size=256)
    assert sage.open(tmp_path / "g.sgr").filter(block_size=64)._adjacency.masks[0][2] == 256 // 64
    with pytest.raises(sage.InputError, match="block_size must be"):
        plain.save(tmp_path / "g.sgr", compress=True, block_size=100)


def test_weights_are_not_taken_for_targets(tmp_path):
    (tmp_path / "in").write_text("0 1 9\n1 2 9\n")
    g = sage.convert(tmp_path / "in", tmp_path / "g.sgr", directed=True, compress=True)
    assert sage.bfs(g, 0).depth.tolist() == [0, 1, 2]
    assert sage.weighted_bfs(g, 0).distance.tolist() == [0, 9, 18]


@pytest.fixture
def file(tmp_path):
    heads = [*range(1, 129, 2), 200, 205, 3]
    sage.Graph.from_edges([0] * 66 + [1], heads, None, True, 206).save(tmp_path / "g.sgr", True)
    return tmp_path / "g.sgr"


def test_the_code_is_as_documented(file):
    data = file.read_bytes()
    _, _, offset, size = sections(data)["out.code"]
    first = struct.pack("<IB", 1, 2) + b"\xaa" * 15 + b"\x2a"
    row = struct.pack("<I", 4 + len(first)) + first + struct.pack("<IBB", 200, 3, 5)
    assert data[offset : offset + size] == row + struct.pack("<I", 3) + bytes(32)
    assert struct.unpack_from("<II", data, 44) == (1, 64)


@pytest.mark.parametrize(
    ("section", "at", "value", "message"),
    [
        ("out.code", 0, 200, "row 0 are malformed"),
        ("out.code", 8, 33, "row 0 are malformed"),
        ("out.code", 8, 3, "row 0 are malformed"),
        ("out.code", 26, 1, "outside"),
        ("out.code", 9, 0, "out of order"),
        ("out.starts", 8, 99, "starts fall"),
    ],
)
def test_damage_with_right_checksums(file, section, at, value, message):
    data = bytearray(file.read_bytes())
    data[sections(data)[section][2] + at] = value
    file.write_bytes(reseal(data))
    with pytest.raises(sage.FormatError, match=message):
        sage.open(file)
