"""Reading what Linux lists under /proc and /sys."""

import os
import re
from pathlib import Path
from typing import NamedTuple


class MountInfo(NamedTuple):
    device: int
    top: str  # the folder of the file system that is mounted
    point: str
    kind: str
    source: str
    options: list[str]


def read_setting(path: Path) -> str:
    """Empty if there is no such file."""
    try:
        return path.read_text(errors="replace").strip()
    except OSError:
        return ""


def mounts(root: Path) -> list[MountInfo]:
    found = []
    for line in filter(None, read_setting(root / "proc/self/mountinfo").split("\n")):
        _, _, device, top, point, *_, kind, source, options = map(_unescape, line.split(" "))
        number = os.makedev(*map(int, device.split(":")))
        found.append(MountInfo(number, top, point, kind, source, options.split(",")))
    return found


def _unescape(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)
