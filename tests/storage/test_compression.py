import io
import itertools
import struct

import numpy as np
import pytest

import sage
from sage.engine.layouts import arcs
from sage.engine.layouts.adjacency import Adjacency, use_simd
from sage.storage._contents import Arcs
from sage.storage.file import _code, _compress
from sage.storage.file._container import Writer
from tests import support
from tests.sgr_files import arrays, in_layout_1, layout_1_code, reseal, sections
from tests.support import arcs_of


@pytest.fixture(params=["simd", "portable"])
def _decoder(request):
    if use_simd(request.param == "simd") != (request.param == "simd"):
        pytest.skip("this CPU has no AVX2 or NEON")
    yield
    use_simd(True)


def encoded(offsets, targets, layout):
    """Arcs whose targets need not be rows, so that a small graph can have wide gaps."""
    if layout == 1:
        code, starts = layout_1_code(offsets, targets, 64)
        return Arcs(offsets, code, None, starts, 64, len(targets))
    _compress.write(writer := Writer(io.BytesIO()), "", offsets, [targets], False, 64, None)
    parts = writer.arrays()
    entries, anchors = parts["entries"].reshape(-1, 3), parts["anchors"].reshape(-1, 3)
    return Arcs(entries, parts["code"], None, anchors, 64, len(targets))


@pytest.mark.usefixtures("_decoder")
@pytest.mark.parametrize("layout", [1, 2])
def test_gaps_of_every_width(layout):
    rng, rows = np.random.default_rng(0), []
    for width, runs in itertools.product(range(1, 33), (0, 0.8)):
        for count in [*range(20), 63, 64, 65, 129, 254, 255, 1100]:
            gaps = rng.integers(1, min(2**width, 2**30 // (count + 1)), count, endpoint=width == 1)
            gaps[rng.random(count) < runs] = 1
            gaps[count // 2 :][:1] = 2 ** (width - 1) + rng.integers(2)
            rows.append(gaps.cumsum().astype(np.uint32))
    offsets, targets = np.cumsum([0, *map(len, rows)]), np.concatenate(rows)
    graph = Adjacency(encoded(offsets, targets, layout), None)
    assert sage.engine.run(_code.first_bad_row, graph) is None
    tails, heads, _ = zip(*arcs.batches(graph, 0, len(rows)), strict=True)
    assert np.array_equal(np.concatenate(heads), targets)
    assert arcs.exist(graph, np.concatenate(tails), targets).all()


@pytest.mark.usefixtures("_decoder")
def test_first_targets_at_the_limit_of_each_length():
    reaches = [sign * 2**bits + by for bits in (7, 15, 23) for sign in (-1, 1) for by in (0, 1, 2)]
    targets = np.add(range(len(reaches) + 3), [*reaches, 1, -1, 2**31]).astype(np.uint32)
    graph = Adjacency(encoded(np.arange(len(targets) + 1), targets, 2), None)
    assert np.array_equal(next(arcs.batches(graph, 0, len(targets)))[1], targets)


def crawl(n, weighted, seed=0):
    """Runs, near and distant arcs, empty rows, and hubs that make the rows after them far."""
    rng = np.random.default_rng(seed)
    tails = rng.integers(0, n, n)
    starts = np.where(rng.random(n) < 0.7, tails + rng.integers(-99, 99, n), rng.integers(0, n, n))
    lengths = np.minimum(rng.zipf(2, n), 300)
    u = np.repeat(tails, lengths)
    v = np.repeat(starts - lengths.cumsum(), lengths) + np.arange(len(u))
    for hub, share in ((70, 0.95), (n - 3, 0.3)):
        heads = np.flatnonzero(rng.random(n) < share)
        u, v = np.append(u, np.full(len(heads), hub)), np.append(v, heads)
    return sage.Graph.from_edges(
        u, v % n, rng.integers(1, 99, len(u)) if weighted else None, True, n
    )


@pytest.mark.usefixtures("_decoder")
@pytest.mark.parametrize(
    ("n", "weighted"), [(127, True), (128, False), (2**14, False), (2**17, True)]
)
def test_the_index_and_the_paths_that_read_many_rows(tmp_path, n, weighted):
    g = crawl(n, weighted)
    g.save(tmp_path / "g.sgr", compress=True)
    packed = sage.open(tmp_path / "g.sgr", check="full")
    for incoming in (False, True):
        assert np.array_equal(arcs_of(packed, incoming), arcs_of(g, incoming))
    ranks, depths = sage.pagerank(g, 0.85, 0, 3).score, sage.bfs(g, 0).depth
    for threads in (1, 8):
        assert np.allclose(sage.pagerank(packed, 0.85, 0, 3, threads=threads).score, ranks, 1e-5, 0)
        assert np.array_equal(sage.bfs(packed, 0, threads=threads).depth, depths)


@pytest.fixture(scope="module")
def in_the_first_layout(tmp_path_factory):
    support.graph("kronecker").save(path := tmp_path_factory.mktemp("layout") / "g.sgr")
    path.write_bytes(in_layout_1(path.read_bytes(), 64))
    return sage.open(path, check="full")


@pytest.mark.parametrize("call", support.EVERY_CALL)
def test_the_first_layout_still_runs(in_the_first_layout, call):
    sage.verify.check(in_the_first_layout, support.EVERY_CALL[call](in_the_first_layout))


def test_the_tests_write_the_first_layout_as_its_release_did(tmp_path):
    sample = support.ROOT / "tests/files/v1-compressed.sgr"
    sage.open(sample).save(path := tmp_path / "g.sgr")
    ours, released = arrays(in_layout_1(path.read_bytes(), 64)), arrays(sample.read_bytes())
    assert ours.keys() == released.keys()
    assert all(np.array_equal(ours[name], released[name]) for name in ours)


@pytest.mark.parametrize(
    ("name", "directed", "bits"),
    [
        ("webgraph/cnr-2000.graph", True, 16),
        ("webgraph/dblp-2010.graph", False, 18),
        ("roads/world-highways.wel.xz", False, 27),
    ],
)
def test_real_graphs_take_few_bits_an_arc(tmp_path, name, directed, bits):
    path = tmp_path / "g.sgr"
    sage.convert(support.public(name), path, weighted=False, directed=directed, compress=True)
    assert 8 * path.stat().st_size <= bits * sage.open(path, check="full").arcs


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


def example(weights=None):
    """Row 0 has a bit-packed block and a byte-coded one, row 1 is bare, and row 2 is far."""
    rows = [[*range(1, 129, 2), *range(200, 208), 900], [0, 3, 4, 600], range(3, 259)]
    tails = np.repeat(range(3), [len(row) for row in rows])
    return sage.Graph.from_edges(tails, np.concatenate(rows), weights, True, 901)


def test_the_layout_is_as_documented(tmp_path):
    example(np.full(333, 2)).save(tmp_path / "g.sgr", True)
    parts = arrays(data := (tmp_path / "g.sgr").read_bytes())
    packed = bytes([1 << 2, 128]) + b"\xff" * 7 + b"\x7f"
    coded = struct.pack("<BHBBH", 63 << 2 | 1, 2**15 + 199, 0, 2 << 6, 692)
    first = struct.pack("<I", 4 + len(packed)) + packed + coded
    bare = struct.pack("<BBBH", 0b10_00_01_01, 126, 2, 595)
    runs = (
        struct.pack("<3I", 14, 16, 19)
        + bytes([0, 128, 0, 192])
        + struct.pack("<BH", 1, 2**15 + 128)
    )
    runs += struct.pack("<BH", 1, 2**15 + 192)
    assert parts["out.code"].tobytes() == first + bare + runs + bytes(32)
    entries = list(struct.iter_unpack("<BHH", parts["out.entries"]))
    assert entries[:4] == [(73, 1, 0), (4, 2 * 21, 73), (255, 1, 0), (0, 2 * 48, 333)]
    assert entries[64:] == [(0, 0, 0)] * (902 - 64)
    anchors = parts["out.anchors"].reshape(-1, 3).tolist()
    assert anchors == [[0, 0, 16], *[[48, 333, 17]] * 15, [26, 77, 256]]
    assert (data[8], *struct.unpack_from("<II", data, 44)) == (2, 2, 64)


def damage(path, section, at, value):
    data = bytearray(path.read_bytes())
    data[at + (sections(data)[section][2] if section else 0)] = value
    path.write_bytes(reseal(data))


@pytest.mark.parametrize(
    ("section", "at", "value", "check", "message"),
    [
        (None, 8, 1, "quick", "version 1 does not have"),
        ("out.anchors", 0, 1, "quick", "anchors do not run"),
        ("out.anchors", 24 * 15 + 16, 18, "quick", "anchors do not run"),
        ("out.anchors", 24 * 2, 47, "quick", "anchors fall at row 64"),
        ("out.anchors", 24 * 16, 20, "quick", "wrong at row 2"),
        ("out.anchors", 24 * 16 + 8, 76, "quick", "wrong at row 2"),
        ("out.anchors", 24 * 16 + 23, 128, "quick", "wrong at row 2"),
        ("out.entries", 1, 0, "quick", "wrong at row 0"),
        ("out.entries", 1, 3, "quick", "wrong at row 0"),
        ("out.entries", 5 + 2, 1, "quick", "wrong at row 1"),
        ("out.entries", 5 + 3, 72, "quick", "wrong at row 1"),
        ("out.entries", 5 * 2 + 1, 3, "quick", "wrong at row 2"),
        ("out.entries", 5 * 63, 1, "quick", "wrong at row 63"),
        ("out.entries", 5 * 64, 255, "quick", "wrong at row 64"),
        ("out.entries", 5 * 901, 1, "quick", "wrong at row 901"),
        ("out.code", 0, 200, "full", "row 0 are malformed"),
        ("out.code", 4, 33 << 2, "full", "row 0 are malformed"),
        ("out.code", 17, 1, "full", "row 0 are malformed"),
        ("out.code", 21, 255, "full", "row 1 are malformed"),
        ("out.code", 25, 9, "full", "outside"),
        ("out.code", 15, 0, "full", "out of order"),
    ],
)
def test_damage_with_right_checksums(tmp_path, section, at, value, check, message):
    example(np.full(333, 2)).save(path := tmp_path / "g.sgr", True)
    damage(path, section, at, value)
    with pytest.raises(sage.FormatError, match=message):
        sage.open(path, check=check)


@pytest.mark.parametrize(
    ("section", "at", "value", "message"),
    [
        ("out.code", 0, 200, "row 0 are malformed"),
        ("out.code", 8, 33, "row 0 are malformed"),
        ("out.code", 8, 3, "row 0 are malformed"),
        ("out.code", 26, 9, "outside"),
        ("out.code", 9, 0, "out of order"),
        ("out.starts", 8, 99, "starts fall"),
    ],
)
def test_damage_to_the_first_layout(tmp_path, section, at, value, message):
    example().save(path := tmp_path / "g.sgr")
    path.write_bytes(in_layout_1(path.read_bytes(), 64))
    damage(path, section, at, value)
    with pytest.raises(sage.FormatError, match=message):
        sage.open(path)
