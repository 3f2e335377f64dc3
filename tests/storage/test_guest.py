"""Placement on a real kernel with two sockets, a CPU-less node and DAX. tools/guest runs these."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

import sage
from sage.command import main
from sage.engine import run
from sage.engine.layouts.arcs import scan
from sage.storage.placement import _topology

pytestmark = pytest.mark.skipif("SAGE_GUEST" not in os.environ, reason="tools/guest runs these")

CPUS = {0: {0, 1}, 1: {2, 3}}
REPLICAS = [Path("/dev/scratch/pmem1/g.sgr"), Path("/dev/scratch/pmem0/g.sgr")]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    g = sage.generate.uniform(17, 12, weights=(1, 9), path=tmp_path_factory.mktemp("g") / "g.sgr")
    assert main(["replicate", str(g.path), *map(str, REPLICAS)]) == 0
    return g


def nodes_by_the_kernel(image):
    """From numa_maps, which does not go through Sage's own code."""
    lines = Path("/proc/self/numa_maps").read_text().splitlines()
    line = max(
        (line for line in lines if int(line.split()[0], 16) <= image.data.ctypes.data),
        key=lambda line: int(line.split()[0], 16),
    )
    return {int(field[1]) for field in line.split() if field[0] == "N"}


def visits_of_every_thread(g, threads):
    """A loop does not wait for a thread that has no CPU, so one scan may not show them all."""
    seen = []
    for _ in range(200):
        lower, visits = run(scan, g, threads=threads)
        assert lower.sum() == g.m
        seen += visits.tolist()
        if {thread for thread, _, _ in seen} == set(range(threads)):
            return seen
    pytest.fail("some thread took part in no scan")


def test_topology(capsys):
    assert main(["topology", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [node["cpus"] for node in found["nodes"]] == ["0-1", "2-3", "none"]
    mounts = {mount["path"]: mount["node"] for mount in found["dax_mounts"]}
    assert mounts == {"/dev/scratch/pmem0": 0, "/dev/scratch/pmem1": 1}


def test_dax_is_detected(original):
    (copy,) = sage.open(REPLICAS[0]).placement.copies
    assert (copy.dax, list(copy.bytes_by_node)) == (True, [1])
    assert not original.placement.copies[0].dax


@pytest.mark.parametrize(
    ("placement", "nodes"),
    [
        *((f"node:{node}", [{node}]) for node in range(3)),
        ("interleave", [{0, 1}]),
        ("replicate", [{0}, {1}]),
    ],
)
def test_pages_land_where_asked(original, placement, nodes):
    g = sage.open(original.path, placement)
    assert [set(copy.bytes_by_node) for copy in g.placement.copies] == nodes
    assert [nodes_by_the_kernel(image) for image in g._home.images] == nodes


@pytest.mark.parametrize("threads", [2, 4, 7])
@pytest.mark.parametrize("placement", ["replicate", REPLICAS])
def test_each_thread_reads_its_own_sockets_replica(original, placement, threads):
    g, before = sage.open(original.path, placement), os.sched_getaffinity(0)
    assert [(copy.socket, list(copy.bytes_by_node)) for copy in g.placement.copies] == [
        (0, [0]),
        (1, [1]),
    ]
    for thread, cpu, address in visits_of_every_thread(g, threads):
        socket = thread * 2 // threads
        data = g._home.images[socket].data
        assert cpu in CPUS[socket]
        assert 0 <= address - data.ctypes.data < len(data)
    for task in os.listdir("/proc/self/task"):
        assert os.sched_getaffinity(int(task)) == before


def test_a_narrow_affinity_is_kept(original):
    g, before = sage.open(original.path, "replicate"), os.sched_getaffinity(0)
    os.sched_setaffinity(0, {3})
    try:
        assert set(run(scan, g, threads=2)[1][:, 1]) == {3}
        assert os.sched_getaffinity(0) == {3}
    finally:
        os.sched_setaffinity(0, before)


@pytest.mark.parametrize("placement", ["dram", "node:2", "interleave", "replicate", REPLICAS])
def test_answers_match(original, placement):
    g = sage.open(original.path, placement)
    assert np.array_equal(sage.weighted_bfs(g, 0).distance, sage.weighted_bfs(original, 0).distance)
    cores = (sage.core_numbers(each.filter(max_weight=3)).core for each in (g, original))
    assert np.array_equal(*cores)


def test_what_cannot_be_had(original, tmp_path):
    with pytest.raises(sage.PlacementError, match="no node 3"):
        sage.open(original.path, "node:3")
    with pytest.raises(sage.PlacementError, match="2 sockets need"):
        sage.open(original.path, REPLICAS[:1])
    kept = []
    with pytest.raises(sage.PlacementError, match="no room on node 2"):
        kept += (sage.open(original.path, "node:2", check="quick") for _ in range(200))
    assert len(kept) > 20
    assert _topology.nodes()[2].available_bytes < 4 * original.nbytes


def test_a_full_disk_leaves_the_earlier_file(original):
    hog, before = Path("/dev/scratch/pmem0/hog"), sorted(os.listdir("/dev/scratch/pmem0"))
    free = os.statvfs(hog.parent)
    with hog.open("wb") as file:
        os.posix_fallocate(file.fileno(), 0, free.f_bfree * free.f_bsize - (8 << 20))
    with pytest.raises(sage.FileError, match="No space left"):
        sage.convert(original.path, REPLICAS[1], compress=True)
    hog.unlink()
    assert sorted(os.listdir("/dev/scratch/pmem0")) == before
    assert not sage.open(REPLICAS[1], check="full").compressed
