"""What the capped benchmark asks of another engine for graphs on disk."""

import resource
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Protocol

from ..measure import Answer, Output, Settings, run_program

_SECTOR = 512

Figures = tuple[float, int, int, Answer]  # seconds, bytes read, peak private bytes, and the answer


class Choice(NamedTuple):
    """One of the settings that an engine is tried with."""

    label: str
    arguments: tuple[object, ...]
    files: list[Path]  # which are evicted before a run; the first holds the edges
    size: int  # the bytes of one copy of the graph


class DiskPeer(Protocol):
    name: str
    problems: set[str]

    def choices(self, room: int) -> list[Choice]:
        """The settings to try with this much memory."""

    def run(self, problem: str, choice: Choice) -> Figures:
        """It raises `PeerError` if the engine fails."""


def require_programs(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if not (folder / name).is_file():
            raise SystemExit(f"{folder} has no {name}")


def run_counting_reads(command: list[object], settings: Settings) -> tuple[Output, int]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock
    output = run_program(command, settings)
    return output, _SECTOR * (resource.getrusage(resource.RUSAGE_CHILDREN).ru_inblock - before)
