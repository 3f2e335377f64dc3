"""Damage to a file that is opened quickly is noticed where it is read, and only there."""

import json
import os
import re
import resource
import shutil

import numpy as np
import pytest

import psam_sim
import sage
from sage.command import main
from sage.engine.cache.sums import checksums, use_crc_instruction
from tests import flips, support
from tests.sgr_files import crc32c, sections, without_block_sums

OLDER = sorted((support.ROOT / "tests/files").glob("v[12]-*.sgr"))


def damage(path, section, share=0.5):
    *_, start, size = sections(path.read_bytes())[section]
    with path.open("r+b") as file:
        at = start + int(share * size)
        os.pwrite(file.fileno(), bytes([os.pread(file.fileno(), 1, at)[0] ^ 4]), at)


@pytest.mark.parametrize("native", [False, True])
@pytest.mark.parametrize("count", [1, 3, 4, 9])
def test_the_checksum_is_crc32c(native, count):
    assert crc32c(b"123456789") == 0xE3069283  # the standard's check value
    data = np.random.default_rng(count).integers(0, 256, (count, 1024), np.uint8)
    try:
        use_crc_instruction(native)
        checksums(data, found := np.empty(count, np.uint32))
    finally:
        use_crc_instruction(True)
    assert found.tolist() == [crc32c(block.tobytes()) for block in data]


@pytest.mark.parametrize("kind", flips.KINDS)
def test_no_flipped_bit_crashes_a_call_or_changes_its_answer(kind):
    right, refused = flips.in_a_child(kind, 0, 120)
    assert min(right, refused) > 40


@pytest.mark.parametrize("cache", [0, "1M"])
@pytest.mark.parametrize("compress", [False, True])
def test_the_error_names_the_vertices_and_others_can_be_read(
    tmp_path, monkeypatch, compress, cache
):
    monkeypatch.setattr("sage.storage.placement._home.Image.is_resident", lambda _: False)
    sound = sage.generate.uniform(12, 8, weights=(1, 9))
    for section in ("code", "entries", "anchors") if compress else ("targets", "offsets"):
        sound.save(path := tmp_path / "g.sgr", compress)
        damage(path, f"out.{section}", 0.9)
        g = sage.open(path, check="quick", cache=cache)
        with pytest.raises(sage.FormatError, match=f"section 'out.{section}' fails") as caught:
            sage.pagerank(g, threads=8)
        first, last = map(int, re.search(r"from (\d+) to (\d+)", str(caught.value)).groups())
        refused = []
        for v in range(g.n):
            try:
                assert np.array_equal(g.neighbors(v), sound.neighbors(v))
            except sage.FormatError:
                refused.append(v)
        assert any(first <= v <= last for v in refused)
        assert len(refused) < g.n // 2
        if section in ("targets", "offsets") and not cache:
            assert first <= refused[0] <= refused[-1] <= last


def test_a_call_checks_only_the_sections_that_it_reads(tmp_path):
    sound = sage.generate.uniform(12, 8, weights=(1, 9), directed=True, path=tmp_path / "g.sgr")
    expected = sage.pagerank(sound)
    for section in ("out.targets", "in.weights"):
        damage(sound.path, section)
    g = sage.open(sound.path, check="quick")
    support.assert_same_answer(sage.pagerank(g), expected)
    for call in (
        lambda: sage.pagerank(g, weighted=True),
        lambda: sage.bfs(g, 0),
        lambda: psam_sim.measure(sage.bfs, g, 0),
        lambda: g.save(tmp_path / "copy.sgr"),
        lambda: sage.open(g.path, "dram", check="quick"),
    ):
        with pytest.raises(sage.FormatError, match="fails its checksum"):
            call()


def test_damage_to_the_checksums_is_told_apart(tmp_path):
    path = sage.generate.uniform(12, 8, path=tmp_path / "g.sgr").path
    damage(path, "sums")
    with pytest.raises(sage.FormatError, match="section 'sums' fails"):
        sage.pagerank(sage.open(path, check="quick"))


@pytest.mark.parametrize("compress", [False, True])
def test_a_cold_open_reads_a_few_blocks(tmp_path, compress):
    path = tmp_path / "g.sgr"
    names = np.char.add("n", np.arange(10**6).astype(str))
    g = sage.Graph.from_edges(names[1:], names[:-1], np.arange(10**6 - 1))
    g.save(path, compress, order="degree")
    with path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        assert sections(file.read(4096))["sums"][-1] < 0.004 * path.stat().st_size
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    before = resource.getrusage(resource.RUSAGE_THREAD).ru_inblock
    assert sage.open(path).m == g.m
    assert 512 * (resource.getrusage(resource.RUSAGE_THREAD).ru_inblock - before) <= 1 << 16


@pytest.mark.parametrize("old", OLDER, ids=lambda path: path.stem)
def test_an_older_file_is_upgraded(tmp_path, capsys, old):
    def info(path):
        capsys.readouterr()
        assert main(["info", str(path), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    path = shutil.copy(old, tmp_path / "g.sgr")
    assert not info(path)["block_checksums"]
    assert "upgrade" in info(path)["to_add_checksums"]
    assert main(["upgrade", str(path), str(path)]) == 0
    assert info(path)["block_checksums"]
    before, after = sage.open(old), sage.open(path, check="full")
    assert (support.arc_dict(after), after.report) == (support.arc_dict(before), before.report)
    assert path.read_bytes()[8:12] == old.read_bytes()[8:12]


def test_an_older_file_has_its_index_compared_at_once_and_the_rest_before_a_verdict(tmp_path):
    path = tmp_path / "g.sgr"
    sound = sage.generate.uniform(12, 8, weights=(1, 9))
    sound.save(path, compress=True)
    older = without_block_sums(path.read_bytes())
    for section in ("out.entries", "out.anchors"):
        path.write_bytes(older)
        damage(path, section)
        with pytest.raises(sage.FormatError, match=f"{section}' fails"):
            sage.open(path, check="quick")
    path.write_bytes(older)
    damage(path, "out.weights")
    g = sage.open(path, check="quick")
    for call in (
        lambda: sage.verify.check(g, sage.shortest_paths(g, 0)),
        lambda: g.save(tmp_path / "copy.sgr"),
        lambda: sage.write(g, tmp_path / "copy.mtx"),
    ):
        with pytest.raises(sage.FormatError, match=r"out\.weights' fails"):
            call()
    assert main(["upgrade", str(path), str(tmp_path / "new.sgr")]) == 1
    assert [each.name for each in tmp_path.iterdir()] == ["g.sgr"]
