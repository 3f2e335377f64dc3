"""The CPUs that this process may use."""

import functools
import math
import sys
from collections.abc import Sequence
from pathlib import Path

from .._settings import read_setting

# Run every thread that is asked for, even on too few CPUs. The tests do, to find races.
CROWD = False


@functools.cache
def cpu_quota(membership: str = "/proc/self/cgroup", root: str = "/sys/fs/cgroup") -> int:
    """The tightest quota on the group or an ancestor, in whole CPUs; huge if there is none."""
    quota = sys.maxsize
    for line in read_setting(Path(membership)).splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        group = Path(name.lstrip("/"))
        for level in (group, *group.parents):
            folder = Path(root, controllers, level)
            files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            fields = " ".join(read_setting(folder / file) for file in files).split()
            if len(fields) == 2 and fields[0].isdigit():
                quota = min(quota, max(1, math.ceil(int(fields[0]) / int(fields[1]))))
    return quota


def cpu_masks(sockets: Sequence[frozenset[int]], usable: set[int], size: int) -> bytes:
    """A cpu_set_t of `size` bytes for each socket that has a usable CPU."""
    allowed = {cpu for cpu in usable if cpu < 8 * size}
    masks = (sum(1 << cpu for cpu in cpus & allowed) for cpus in sockets)
    return b"".join(mask.to_bytes(size, "little") for mask in masks if mask)
