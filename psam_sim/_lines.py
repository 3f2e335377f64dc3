"""From the addresses of counted instructions to the lines of source that they came from."""

import functools
import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import sage

from . import _twin

_ENGINE = re.compile(r".*?(?:sage/engine|psam_sim/_engine)/(.*)")
# The caller of these is the one to name. The last is C that a Cython file has verbatim.
_ELEMENTARY = re.compile(
    r"(native\.h|native\.pxd|/usr/.*|/include/python.*|\?\?|(_engine/.*|_counted)\.c)$"
)


def lines_of(addresses: Iterable[int]) -> dict[int, str]:
    """Each as "file:line"; or as "module+offset", without binutils' addr2line."""
    images, offsets = _twin.images(), defaultdict[str, dict[int, int]](dict)
    for address in addresses:
        start, path = max(
            ((start, path) for path, (start, end) in images.items() if start <= address < end),
            default=(0, "?"),
        )
        offsets[path][address] = address - 1 - start  # The address is that of the next instruction.
    found: dict[int, str] = {}
    for path, places in offsets.items():
        found.update(zip(places, _look_up(path, tuple(places.values())), strict=True))
    return found


@functools.lru_cache(maxsize=64)
def _look_up(path: str, offsets: tuple[int, ...]) -> list[str]:
    bare = [f"{Path(path).name.partition('.')[0]}+{offset:#x}" for offset in offsets]
    command, asked = ["addr2line", "-a", "-i", "-e", path], "\n".join(map(hex, offsets))
    try:
        answer = subprocess.run(command, input=asked, capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return bare
    chains = [part.splitlines() for part in re.split(r"(?m)^0x\w+\n", answer.stdout)[1:]]
    if len(chains) != len(offsets):
        return bare
    return [_choose(chain) or fallback for chain, fallback in zip(chains, bare, strict=True)]


def _choose(chain: Sequence[str]) -> str | None:
    """From the innermost of some inlined calls outwards: a user's line, or else the engine's."""
    places = [match.groups() for each in chain if (match := re.match(r"(.*):(\d+)", each))]
    places = [(file, line) for file, line in places if not _ELEMENTARY.search(file)]
    named = [f"{_named(file)}:{line}" for file, line in places]
    return min(named, key=lambda name: name.startswith("sage/engine/"), default=None)


@functools.cache
def _named(file: str) -> str:
    """Cython gives a .pxd file's path as it was cimported, without the package.

    The path may be from the machine that built the wheel, and closed to this user.
    """
    if match := _ENGINE.match(file):
        return f"sage/engine/{match[1]}"
    root, name = Path(sage.get_include()), Path(file).name
    own = None if os.path.exists(file) else next((root / "sage/engine").rglob(name), None)
    return name.replace("_counted.", ".") if own is None else str(own.relative_to(root))
