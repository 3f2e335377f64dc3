"""The CPUs that this process may use."""

import functools
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path

CROWD = (
    False  # run every thread that is asked for, even on too few CPUs; the tests do, to find races
)


@functools.cache
def cpu_quota(membership: str = "/proc/self/cgroup", root: str = "/sys/fs/cgroup") -> int:
    """The tightest quota on the group or an ancestor, in whole CPUs; huge if there is none."""
    quota = sys.maxsize
    for line in _read(Path(membership)).splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents):
            folder = Path(root, controllers, level)
            files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            fields = " ".join(_read(folder / file) for file in files).split()
            if len(fields) == 2 and fields[0].isdigit():
                quota = min(quota, max(1, math.ceil(int(fields[0]) / int(fields[1]))))
    return quota


def cpu_masks(sockets: Sequence[frozenset[int]], size: int) -> bytes:
    """A cpu_set_t for each socket on which the calling thread may run."""
    allowed = {cpu for cpu in os.sched_getaffinity(0) if cpu < 8 * size}
    masks = (sum(1 << cpu for cpu in cpus & allowed) for cpus in sockets)
    return b"".join(mask.to_bytes(size, "little") for mask in masks if mask)


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except (OSError, UnicodeError):
        return ""
