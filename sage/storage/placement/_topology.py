"""The machine's memory nodes and DAX mounts, as Linux lists them."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from ..._settings import read_setting

ROOT = Path("/")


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
        cpus = _cpus((folder / "cpulist").read_text())
        found.append(Node(int(folder.name[4:]), cpus, sizes["MemTotal"], available))
    if found:
        return sorted(found)
    import psutil  # a kernel without NUMA

    memory = psutil.virtual_memory()
    return [Node(0, frozenset(range(os.cpu_count() or 1)), memory.total, memory.available)]


def sockets() -> list[Node]:
    return [node for node in nodes() if node.cpus]


def available_bytes() -> int:
    """The DRAM that this process could still fill: its sockets', within its cgroup's limit."""
    room = sum(node.available_bytes for node in sockets())
    group = re.search(r"^0::/(.*)$", read_setting(ROOT / "proc/self/cgroup"), re.MULTILINE)
    for level in (Path(group[1]), *Path(group[1]).parents) if group else ():
        folder = ROOT / "sys/fs/cgroup" / level
        if (limit := read_setting(folder / "memory.max")).isdigit():
            used = re.search(r"^anon (\d+)", read_setting(folder / "memory.stat"), re.MULTILINE)
            room = min(room, int(limit) - int(used[1] if used else 0))
    return room


def device_node(device: int) -> int | None:
    """The node that a block device, or the disk that it is a partition of, is attached to."""
    folder = ROOT / f"sys/dev/block/{os.major(device)}:{os.minor(device)}"
    texts = (read_setting(folder / place / "device/numa_node") for place in (".", ".."))
    return next((int(text) for text in texts if text.isdigit()), None)


def dax_mounts() -> list[Mount]:
    found = []
    for line in read_setting(ROOT / "proc/self/mountinfo").splitlines():
        fields = line.split()
        if {"dax", "dax=always", "dax=inode"} & set(fields[-1].split(",")):
            path = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), fields[4])
            node = device_node(os.makedev(*map(int, fields[2].split(":"))))
            found.append(Mount(path, fields[-2], node))
    return found


def _reserve(node: str) -> int:
    """What the kernel keeps free on a node: its zones' high watermarks, and as much again."""
    zones = read_setting(ROOT / "proc/zoneinfo")
    pages = re.findall(rf"^Node {node}, zone.*?^ +high +(\d+)", zones, re.MULTILINE | re.DOTALL)
    return 2 * sum(map(int, pages)) * os.sysconf("SC_PAGESIZE")


def _cpus(text: str) -> frozenset[int]:
    spans = re.findall(r"(\d+)(?:-(\d+))?", text)
    return frozenset(cpu for lo, hi in spans for cpu in range(int(lo), int(hi or lo) + 1))
