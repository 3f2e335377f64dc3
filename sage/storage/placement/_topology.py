"""The machine's memory nodes and DAX mounts, as Linux lists them."""

import os
import re
import sys
from pathlib import Path
from typing import NamedTuple

from ..._settings import mounts, read_setting
from . import _cgroup

ROOT = Path("/")
_POLICY_BYTES = 256  # hold the first policy in numa_maps; to read on would walk every page table


class Node(NamedTuple):
    """A NUMA node. One without CPUs is usually CXL memory, or PMEM in system-RAM mode."""

    id: int
    cpus: frozenset[int]
    total_bytes: int
    available_bytes: int  # free, or in caches that can be dropped


class Mount(NamedTuple):
    path: str
    device: str
    node: int | None


def nodes() -> list[Node]:
    found = []
    for folder in (ROOT / "sys/devices/system/node").glob("node[0-9]*"):
        text = (folder / "meminfo").read_text()
        sizes = {name: int(size) << 10 for name, size in re.findall(r"(\S+):\s+(\d+) kB", text)}
        spare = ("MemFree", "Active(file)", "Inactive(file)", "SReclaimable")
        available = max(0, sum(sizes.get(name, 0) for name in spare) - _reserve(folder.name[4:]))
        cpus = _numbers((folder / "cpulist").read_text())
        found.append(Node(int(folder.name[4:]), cpus, sizes["MemTotal"], available))
    if found:
        return sorted(found)
    import psutil  # a kernel without NUMA

    memory = psutil.virtual_memory()
    return [Node(0, frozenset(range(os.cpu_count() or 1)), memory.total, memory.available)]


def sockets() -> list[Node]:
    return [node for node in nodes() if node.cpus]


def available_bytes() -> int:
    """What this process could still fill, on its nodes and within its cgroups' limits."""
    every = nodes()
    on_nodes = sum(node.available_bytes for node in _usable_nodes(every))
    return min(on_nodes, _cgroup.room(ROOT), _container_room(every))


def _container_room(every: list[Node]) -> int:
    """LXC hides the cgroup that has its limit, and shows that limit as the machine's memory."""
    text = read_setting(ROOT / "proc/meminfo")
    sizes = {name: int(size) << 10 for name, size in re.findall(r"(\w+):\s+(\d+) kB", text)}
    is_less = sizes.get("MemTotal", sys.maxsize) < sum(node.total_bytes for node in every)
    return sizes.get("MemAvailable", sizes["MemTotal"]) if is_less else sys.maxsize


def _usable_nodes(usable: list[Node]) -> list[Node]:
    """Those that the cpuset and the policy allow. One without CPUs counts only if asked for."""
    if cpuset := re.search(r"Mems_allowed_list:(.*)", read_setting(ROOT / "proc/self/status")):
        usable = [node for node in usable if node.id in _numbers(cpuset[1])] or usable
    policy = _bound_nodes()
    bound = [node for node in usable if node.id in policy]
    return bound or [node for node in usable if node.cpus] or usable


def _bound_nodes() -> frozenset[int]:
    """Those of `numactl --membind`, read from /proc because containers deny get_mempolicy."""
    try:
        with open(ROOT / "proc/self/numa_maps", "rb", buffering=0) as file:
            first = file.read(_POLICY_BYTES).decode(errors="replace")
    except OSError:
        return frozenset()
    policy = re.match(r"\w+ bind[^: ]*:(\S+)", first)
    return _numbers(policy[1] if policy else "")


def device_node(device: int) -> int | None:
    """The node that a block device, or the disk that it is a partition of, is attached to."""
    folder = ROOT / f"sys/dev/block/{os.major(device)}:{os.minor(device)}"
    texts = (read_setting(folder / place / "device/numa_node") for place in (".", ".."))
    return next((int(text) for text in texts if text.isdigit()), None)


def dax_mounts() -> list[Mount]:
    return [
        Mount(mount.point, mount.source, device_node(mount.device))
        for mount in mounts(ROOT)
        if {"dax", "dax=always", "dax=inode"} & set(mount.options)
    ]


def _reserve(node: str) -> int:
    """What the kernel keeps free on a node: its zones' high watermarks, and as much again."""
    zones = read_setting(ROOT / "proc/zoneinfo")
    pages = re.findall(rf"^Node {node}, zone.*?^ +high +(\d+)", zones, re.MULTILINE | re.DOTALL)
    return 2 * sum(map(int, pages)) * os.sysconf("SC_PAGESIZE")


def _numbers(text: str) -> frozenset[int]:
    spans = re.findall(r"(\d+)(?:-(\d+))?", text)
    return frozenset(each for lo, hi in spans for each in range(int(lo), int(hi or lo) + 1))
