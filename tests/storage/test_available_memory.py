"""What `available_bytes` sees of control groups and NUMA policies, in mock /proc and /sys trees."""

import pytest

from sage.storage.placement import _topology

GIB = 1 << 30
NO_LIMIT = 9223372036854771712  # as version 1 spells it
V1, V2 = "sys/fs/cgroup/memory", "sys/fs/cgroup"
GROUP, MOUNTS = "proc/self/cgroup", "proc/self/mountinfo"
STATUS, POLICY = "proc/self/status", "proc/self/numa_maps"


def v1_mount(top="/", point="/" + V1):
    return f"36 32 0:33 {top} {point} rw,relatime shared:9 - cgroup cgroup rw,cpu,memory\n"


def v2_mount(top="/", point="/" + V2):
    return f"42 32 0:39 {top} {point} rw,relatime - cgroup2 cgroup2 rw\n"


# Two sockets have 64 and 32 GiB free, and a node without CPUs has 200.
CASES = {
    "no limit": (96, {}),
    "LXC, whose limit shows only in meminfo": (
        3,
        {"proc/meminfo": f"MemTotal: {4 << 20} kB\nMemFree: 9 kB\nMemAvailable: {3 << 20} kB"},
    ),
    "the host's own meminfo": (
        96,
        {"proc/meminfo": f"MemTotal: {768 << 20} kB\nMemAvailable: {3 << 20} kB"},
    ),
    "v1 without a limit": (96, {GROUP: "4:memory:/a", f"{V1}/a/memory.limit_in_bytes": NO_LIMIT}),
    "v1 beside an empty v2": (
        2,
        {
            GROUP: "4:cpu,memory:/a\n3:cpuset:/b\n0::/",
            MOUNTS: v1_mount() + v2_mount(point="/sys/fs/cgroup/unified"),
            f"{V1}/a/memory.limit_in_bytes": 4 * GIB,
            f"{V1}/a/memory.stat": f"total_cache {GIB}\ntotal_rss {GIB}\ntotal_shmem {GIB}",
            f"{V1}/b/memory.limit_in_bytes": 1,
        },
    ),
    "v1 ancestor, which a sibling fills": (
        3,
        {
            GROUP: "4:memory:/a/b",
            f"{V1}/a/b/memory.limit_in_bytes": 5 * GIB,
            f"{V1}/a/memory.limit_in_bytes": 8 * GIB,
            f"{V1}/a/memory.stat": f"rss 0\ntotal_rss {5 * GIB}",
        },
    ),
    "v1 ancestor without hierarchy": (
        5,
        {
            GROUP: "4:memory:/a/b",
            f"{V1}/a/b/memory.limit_in_bytes": 5 * GIB,
            f"{V1}/a/memory.limit_in_bytes": GIB,
            f"{V1}/a/memory.use_hierarchy": 0,
        },
    ),
    "v1 container, under a hidden ancestor": (
        4,
        {
            GROUP: "4:memory:/pods/c",
            MOUNTS: v1_mount("/pods/c"),
            f"{V1}/memory.limit_in_bytes": NO_LIMIT,
            f"{V1}/memory.stat": f"hierarchical_memory_limit {4 * GIB}",
        },
    ),
    "v1 group within a container": (
        2,
        {
            GROUP: "4:memory:/pods/c/job",
            MOUNTS: v1_mount("/pods/c", "/my\\040groups") + v1_mount("/other"),
            "my groups/memory.limit_in_bytes": 4 * GIB,
            "my groups/job/memory.limit_in_bytes": 2 * GIB,
            f"{V1}/memory.limit_in_bytes": GIB,
        },
    ),
    "v2 high on an ancestor": (
        3,
        {
            GROUP: "0::/a/b",
            MOUNTS: v2_mount(),
            f"{V2}/a/b/memory.max": 6 * GIB,
            f"{V2}/a/b/memory.high": "max",
            f"{V2}/a/memory.max": "max",
            f"{V2}/a/memory.high": 4 * GIB,
            f"{V2}/a/memory.stat": f"anon {GIB}\nfile {3 * GIB}\nanon_thp {GIB}",
        },
    ),
    "v2 namespace": (4, {GROUP: "0::/", MOUNTS: v2_mount(), f"{V2}/memory.max": 4 * GIB}),
    "v2 outside the namespace": (96, {GROUP: "0::/../b", f"{V2}/memory.max": GIB}),
    "v2 over its high": (
        0,
        {GROUP: "0::/", f"{V2}/memory.high": GIB, f"{V2}/memory.stat": f"anon {2 * GIB}"},
    ),
    "every node allowed": (96, {STATUS: "Mems_allowed:\t7\nMems_allowed_list:\t0-2\nx:\t1"}),
    "cpuset": (32, {STATUS: "Mems_allowed_list:\t1-2"}),
    "cpuset without CPUs": (200, {STATUS: "Mems_allowed_list:\t2"}),
    "bound": (64, {POLICY: "55d0 bind:0 file=/usr/bin/python3.11 N1=2\n55e0 bind:1"}),
    "bound with flags": (232, {POLICY: "55d0 bind=static|balancing:1-2 N0=2"}),
    "bound within a cpuset": (32, {STATUS: "Mems_allowed_list:\t1", POLICY: "55d0 bind:0-1"}),
    "only preferred": (96, {POLICY: "55d0 prefer:1 file=/bind:0"}),
    "only interleaved": (96, {POLICY: "55d0 interleave:1"}),
}


@pytest.mark.parametrize("case", CASES)
def test_available_bytes(tmp_path, monkeypatch, case):
    expected, files = CASES[case]
    machine = {}
    for node, (cpus, free) in enumerate([("0-3", 64), ("4-7", 32), ("", 200)]):
        folder = f"sys/devices/system/node/node{node}"
        machine[f"{folder}/cpulist"] = cpus
        machine[f"{folder}/meminfo"] = f"MemTotal: {256 << 20} kB\nMemFree: {free << 20} kB"
    for name, text in (machine | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(_topology, "ROOT", tmp_path)
    assert _topology.available_bytes() == expected * GIB
