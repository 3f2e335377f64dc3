"""The memory that this process's control groups leave it, under version 1 or version 2."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..._settings import mounts, read_setting


class _Version(NamedTuple):
    usual_mount: str
    limits: tuple[str, ...]  # files, or counters in memory.stat
    held: tuple[str, ...]  # the counters of memory that cannot be dropped as a cache can


# The hierarchical limit covers the ancestors that a container's mount hides.
_V1 = _Version(
    "/sys/fs/cgroup/memory",
    ("memory.limit_in_bytes", "hierarchical_memory_limit"),
    ("total_rss", "total_shmem"),
)
# Past memory.high nothing is killed, but the page cache is taken away just the same.
_V2 = _Version("/sys/fs/cgroup", ("memory.max", "memory.high"), ("anon", "shmem"))


def room(root: Path) -> int:
    """The least that the group or any ancestor has left; huge if none has a limit."""
    least = sys.maxsize
    for line in read_setting(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        version = _V1 if controllers else _V2
        for folder in _folders(root, version, PurePosixPath(group)):
            least = min(least, _room_in(folder, version))
    return max(least, 0)


def _folders(root: Path, version: _Version, group: PurePosixPath) -> Iterator[Path]:
    """Those of the group and of the ancestors that limit it, as far up as each mount shows."""
    for top, point in _mounts_of(root, version) or [("/", version.usual_mount)]:
        if not group.is_relative_to(top) or ".." in group.relative_to(top).parts:
            continue
        own, base = group.relative_to(top), root / point.lstrip("/")
        yield base / own
        for ancestor in own.parents:
            if read_setting(base / ancestor / "memory.use_hierarchy") != "0":
                yield base / ancestor


def _mounts_of(root: Path, version: _Version) -> list[tuple[str, str]]:
    """The group at the top of each mount, which in a container is its own, and the mount point."""
    if version is _V1:
        found = [
            each for each in mounts(root) if each.kind == "cgroup" and "memory" in each.options
        ]
    else:
        found = [each for each in mounts(root) if each.kind == "cgroup2"]
    return [(each.top, each.point) for each in found]


def _room_in(folder: Path, version: _Version) -> int:
    counters = dict(
        re.findall(r"^(\w+) (\d+)$", read_setting(folder / "memory.stat"), re.MULTILINE)
    )
    texts = [counters.get(name) or read_setting(folder / name) for name in version.limits]
    limit = min((int(text) for text in texts if text.isdigit()), default=None)
    held = sum(int(counters.get(name, 0)) for name in version.held)
    return sys.maxsize if limit is None else limit - held
