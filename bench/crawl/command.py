"""Rank a stand-in for Common Crawl's domain graph by name, and measure each step.

Each step is a process of its own, and uses the files that the earlier ones left in the folder.
"""

import argparse
import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from ..measure import memory_status
from ..report import table
from . import stand_in

_STEPS = ("generate", "convert", "pagerank", "harmonic")
_GIB = 1 << 30
_SAMPLE = 0.02  # seconds


class Usage(NamedTuple):
    seconds: float
    private_bytes: int
    disk_bytes: int  # the most that it had taken, with its output
    temporary_bytes: int  # the most in files that are not its output
    summary: dict[str, Any]


def _temporary_bytes(process: int) -> int:
    """The blocks of the files that a process has open and that have no name, but for the graph.

    The graph has no name either until it is whole. It alone may be read by others.
    """
    sizes = {}
    try:
        for link in Path(f"/proc/{process}/fd").iterdir():
            if str(link.readlink()).endswith("(deleted)") and (status := link.stat()).st_size:
                sizes[status.st_ino] = 0 if status.st_mode & 0o044 else 512 * status.st_blocks
    except OSError:  # The process has closed one meanwhile.
        pass
    return sum(sizes.values())


def sage_graph(folder: Path, *words: object, checkout: Path | None = None) -> Usage:
    """Run the command, of this checkout or another, and watch it."""
    command = [sys.executable, "-m", "sage", *map(str, words), "--json"]
    environment = None if checkout is None else os.environ | {"PYTHONPATH": str(checkout)}
    free, private, disk, temporary = shutil.disk_usage(folder).free, 0, 0, 0
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        with subprocess.Popen(
            command, stdout=output, cwd=folder, env=environment, umask=0o022
        ) as process:
            while process.poll() is None:
                private = max(private, memory_status("RssAnon", process.pid))
                disk = max(disk, free - shutil.disk_usage(folder).free)
                temporary = max(temporary, _temporary_bytes(process.pid))
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(max(_SAMPLE, (time.perf_counter() - start) / 1000))
        seconds = time.perf_counter() - start
        if process.returncode:
            raise SystemExit(f"sage-graph {words[0]} exited with {process.returncode}")
        output.seek(0)
        return Usage(seconds, private, disk, temporary, json.load(output))


def _step(name: str, folder: Path, options: argparse.Namespace) -> list[str]:
    size, start = (
        stand_in.Size(max(32, round(options.scale * stand_in.VERTICES))),
        time.perf_counter(),
    )
    if name == "generate":
        arcs = stand_in.write(folder / "domain", size, options.threads)
        taken = sum(path.stat().st_size for path in folder.glob("domain/*/*"))
        seconds = f"{time.perf_counter() - start:.1f}"
        return [name, seconds, "", f"{taken / _GIB:.2f}", f"{size.n:,} vertices, {arcs:,} arcs"]
    top = ["--top", 1000, "-o", f"{name}.csv", "--memory-limit", options.memory_limit]
    words: dict[str, list[object]] = {
        "convert": ["convert", "domain", "domain.sgr", "--directed", "--compress"],
        "pagerank": ["pagerank", "domain.sgr", *top],
        "harmonic": ["hyperball", "domain.sgr", "--error", options.error, *top],
    }
    used = sage_graph(folder, *words[name], "--threads", options.threads)
    found = used.summary
    if name == "convert":
        each = used.temporary_bytes / max(1, found["edges"])
        note = f"a file of {found['file_bytes'] / _GIB:.2f} GiB; {each:.1f} temporary bytes an arc"
    else:
        first = (folder / f"{name}.csv").read_text().splitlines()[1].split(",")[0]
        key = "relative_error" if name == "harmonic" else "iterations"
        note = f"{key.replace('_', ' ')} {found[key]:.3g}; first is {first}"
    sizes = (f"{each / _GIB:.2f}" for each in (used.private_bytes, used.disk_bytes))
    return [name, f"{used.seconds:.1f}", *sizes, note]


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench crawl", description=__doc__)
    add = parser.add_argument
    add("--steps", nargs="+", choices=_STEPS, default=_STEPS, help="by default, all of them")
    add("--scale", type=float, default=0.01, help="1 is the size of the real graph (%(default)s)")
    add("--error", type=float, default=0.1, help="of harmonic centrality (%(default)s)")
    add("--memory-limit", default="11G", help="for each algorithm (%(default)s)")
    add("--threads", type=int, default=2)
    add("--folder", type=Path, default=Path("build/bench/crawl"), help="where the files are kept")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    rows = []
    for name in options.steps:
        rows.append(_step(name, options.folder.resolve(), options))
        print(*rows[-1], sep="  ", file=sys.stderr, flush=True)
    print(table(["Step", "Seconds", "Private GiB", "Disk GiB", "Outcome"], rows))
