"""From the addresses of counted instructions to the lines of source that they came from."""

import functools
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from . import _twin

_ENGINE = re.compile(r".*?(?:sage/engine|psam_sim/_engine)/(.*)")
_ELEMENTARY = re.compile(
    r"(native\.h|native\.pxd|/usr/.*|\?\?)$"
)  # Their caller is the one to name.


def lines_of(addresses: Iterable[int]) -> dict[int, str]:
    """Each as "file:line"; or as "module+offset", without binutils' addr2line."""
    images, offsets = _twin.images(), defaultdict[str, dict[int, int]](dict)
    for address in addresses:
        start, path = max(
            ((start, path) for path, (start, end) in images.items() if start <= address < end),
            default=(0, "?"),
        )
        offsets[path][address] = address - 1 - start  # The address is that of the next instruction.
    found = {}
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
    for file, line in sorted(places, key=lambda place: bool(_ENGINE.match(place[0]))):
        if match := _ENGINE.match(file):
            return f"sage/engine/{match[1]}:{line}"
        return f"{Path(file).name.replace('_counted.', '.')}:{line}"
    return None
