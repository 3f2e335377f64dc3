"""What can be shown on any machine. test_guest.py has the rest."""

import errno
import os
from pathlib import Path

import numpy as np
import pytest

import psam_sim
import sage
from sage.engine import run
from sage.engine.layouts.arcs import scan
from sage.storage.placement import _home, _linux, _pager, _topology
from sage.storage.placement._topology import Node
from tests import support


@pytest.fixture(scope="module")
def g(tmp_path_factory):
    path = tmp_path_factory.mktemp("placed") / "g.sgr"
    support.graph("hubs").save(path)
    return sage.open(path)


def mapping_of(address):
    """Its permissions and flags."""
    lines = Path("/proc/self/smaps").read_text().splitlines()
    heads = [(i, line.split()) for i, line in enumerate(lines) if "-" in line.split()[0]]
    i, head = next((i, h) for i, h in heads if address < int(h[0].split("-")[1], 16))
    return head[1], next(line for line in lines[i:] if line.startswith("VmFlags")).split()


@pytest.mark.parametrize("placement", ["mmap", "dram", "interleave", "replicate"])
def test_each_kind_is_read_only_and_gives_the_same_answer(g, placement):
    placed = sage.open(g.path, placement)
    copy = placed.placement.copies[0]
    assert (placed.placement.kind, copy.path is None) == (placement, placement != "mmap")
    assert sum(copy.bytes_by_node.values()) == pytest.approx(g.path.stat().st_size, rel=0.01)
    permissions, _ = mapping_of(placed._contents.out.targets.ctypes.data)
    assert permissions == ("r--s" if placement == "mmap" else "r--p")
    cost = psam_sim.measure(sage.weighted_bfs, placed, 7)
    support.assert_same_answer(cost.result, sage.weighted_bfs(g, 7))
    assert cost.large_reads > g.arcs


def test_a_node(g):
    node = _topology.sockets()[0].id
    try:
        placed = sage.open(g.path, f"node:{node}")
    except sage.PlacementError as error:
        pytest.skip(str(error))  # mbind is denied here, or libnuma is missing
    assert list(placed.placement.copies[0].bytes_by_node) == [node]


def test_what_cannot_be_had_is_an_error(g, monkeypatch):
    def denied(*arguments):
        raise OSError(errno.EPERM, "mbind: Operation not permitted")

    with pytest.raises(sage.PlacementError, match="there is no node 999"):
        sage.open(g.path, "node:999")
    for nonsense in ("ssd", "node:", [], 3, [3]):
        with pytest.raises(sage.InputError, match="placement must be"):
            sage.open(g.path, nonsense)
    monkeypatch.setattr(_topology, "nodes", lambda: [Node(0, frozenset({0}), 1 << 40, 1 << 40)])
    monkeypatch.setattr(_linux, "bind", denied)
    with pytest.raises(sage.PlacementError, match="on node 0: mbind: Operation not permitted"):
        sage.open(g.path, "node:0")
    assert sage.open(g.path, "interleave").m == sage.open(g.path, "replicate").m == g.m
    monkeypatch.setattr(_linux, "bind", lambda *arguments: None)
    monkeypatch.setattr(_linux, "nodes_of", lambda pages: np.ones(len(pages), int))
    with pytest.raises(sage.PlacementError, match="but its bytes lie on"):
        sage.open(g.path, "node:0")
    monkeypatch.setattr(_topology, "nodes", lambda: [Node(0, frozenset({0}), 1 << 40, 1000)])
    for placement in ("dram", "node:0", "replicate"):
        with pytest.raises(sage.PlacementError, match="no room"):
            sage.open(g.path, placement)


def test_replicas_must_be_equal(g, tmp_path):
    paths = [tmp_path / f"{socket}.sgr" for socket in range(len(_topology.sockets()) + 1)]
    sage.replicate(g.path, paths)
    assert [copy.path for copy in sage.open(g.path, paths).placement.copies] == paths
    with paths[-1].open("r+b") as file:
        file.seek(9000)
        file.write(b"\xff\xff")
    with pytest.raises(sage.FormatError, match=f"{paths[-1]} is damaged"):
        sage.open(g.path, paths)
    g.filter(max_weight=19).save(paths[-1])
    with pytest.raises(sage.PlacementError, match="differs"):
        sage.open(g.path, paths, check="quick")


def test_threads_are_bound_to_replicas_and_let_go(g, tmp_path, monkeypatch):
    """Two CPUs play two sockets."""
    allowed = os.sched_getaffinity(0)
    if len(allowed) < 2:
        pytest.skip("it needs two CPUs")
    cpus = sorted(allowed)[:2]
    monkeypatch.setattr(
        _topology, "nodes", lambda: [Node(i, frozenset({cpus[i]}), 1, 1 << 40) for i in (0, 1)]
    )
    paths = [tmp_path / "0.sgr", tmp_path / "1.sgr"]
    g.save(paths[0], compress=True)
    sage.replicate(paths[0], paths)
    placed = sage.open(paths[0], paths)
    for thread, cpu, address in run(scan, placed, threads=4)[1].tolist():
        data = placed._home.images[thread // 2].data
        assert (cpu, 0 <= address - data.ctypes.data < len(data)) == (cpus[thread // 2], True)
    for name in ("weighted_bfs", "set_cover", "biconnected_components"):
        support.assert_same_answer(support.CALLS[name](placed, threads=4), support.CALLS[name](g))
    with pytest.raises(ZeroDivisionError):
        sage.pagerank(placed, tol=0, max_iterations=10**9, progress=lambda *_: 1 / 0)
    assert all(os.sched_getaffinity(int(task)) == allowed for task in os.listdir("/proc/self/task"))


@pytest.mark.parametrize("setting", ["OMP_PROC_BIND=true", "OMP_PLACES=threads"])
def test_replicas_use_every_socket_when_openmp_has_bound_the_caller(g, tmp_path, setting):
    cpus = sorted(os.sched_getaffinity(0))[:2]
    if len(cpus) < 2:
        pytest.skip("it needs two CPUs")
    paths = [tmp_path / "0.sgr", tmp_path / "1.sgr"]
    g.save(paths[0])
    sage.replicate(paths[0], paths)
    code = f"""if True:
        import sys, sage
        from sage.engine.layouts.arcs import scan
        from sage.storage.placement import _topology
        nodes = [_topology.Node(i, frozenset([cpu]), 1, 1 << 40) for i, cpu in enumerate({cpus})]
        _topology.nodes = lambda: nodes
        g = sage.open(sys.argv[1], sys.argv[1:])
        while not (seen := sage.engine.run(scan, g, threads=2)[1])[:, 0].any():
            pass  # until the second thread has taken part
        print(all(cpu == {cpus}[thread] for thread, cpu, _ in seen.tolist()))
    """
    settings = os.environ | dict([setting.split("=")])
    assert support.python(code, *paths, env=settings) == "True\n"


@pytest.mark.parametrize("compress", [False, True])
def test_a_file_larger_than_memory(tmp_path, monkeypatch, compress):
    """Rounds that list few rows go in windows, and must give the same answers."""
    monkeypatch.setattr(_pager, "PAGED_SIZE", 0)
    monkeypatch.setattr(_home.Image, "is_resident", lambda _: False)
    monkeypatch.setattr(_topology, "available_bytes", lambda: 1000)
    rng = np.random.default_rng(0)
    u, v = rng.integers(0, 30_000, (2, 150_000)) * 40
    plain = sage.Graph.from_edges(u, v, rng.integers(1, 4, len(u)), n=1_200_000)
    plain.save(tmp_path / "g.sgr", compress)
    paged = sage.open(tmp_path / "g.sgr")
    for name in (
        "bfs sparse",
        "weighted_bfs",
        "betweenness",
        "core_numbers",
        "coloring",
        "set_cover",
    ):
        found = support.CALLS[name](paged, threads=3)
        assert "sr" in mapping_of(paged._contents.out.targets.ctypes.data)[1]
        support.assert_same_answer(found, support.CALLS[name](plain))
    sage.verify.check(paged, sage.core_numbers(paged))
    assert "rr" in mapping_of(paged._contents.out.targets.ctypes.data)[1]


def test_the_topology_is_read_from_sysfs(tmp_path, monkeypatch):
    meminfo = "Node 0 MemTotal: 9 kB\nNode 0 MemFree: 2 kB\nNode 0 Inactive(file): 3 kB"
    for name, text in {
        **{f"sys/devices/system/node/node{i}/meminfo": meminfo for i in (0, 10)},
        "sys/devices/system/node/node0/cpulist": "0-2,7\n",
        "sys/devices/system/node/node10/cpulist": "\n",
        "sys/dev/block/259:1/device/numa_node": "1\n",
        "proc/self/mountinfo": "9 1 259:1 / /a\\040b rw - xfs /dev/pmem1 rw,dax=always\n"
        "8 1 8:1 / / rw - xfs /dev/sda rw,dax=never",
        "proc/self/cgroup": "0::/job",
        "sys/fs/cgroup/job/memory.max": "3000",
        "sys/fs/cgroup/job/memory.stat": "anon 500",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_topology, "ROOT", tmp_path)
    assert _topology.nodes() == [(0, {0, 1, 2, 7}, 9216, 5120), (10, set(), 9216, 5120)]
    assert (_topology.dax_mounts(), _topology.available_bytes()) == (
        [("/a b", "/dev/pmem1", 1)],
        2500,
    )
