"""ACGraph, an engine for graphs on disk: a folder with `formatter`, `bfs` and `wcc_lp`."""

import itertools
import struct
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ..graphs import Workload
from ..measure import Settings
from ..report import MIB
from .disk import Choice, Figures, require_programs, run_counting_reads

# For each problem, the program and the name of the first figure of its answer.
_PROGRAMS = {"bfs": ("bfs", "reached"), "connected-components": ("wcc_lp", "count")}
_FORMATTER = "formatter"
_READ_BY_RUNS = ("edge_blocks", "vinfo", "lv_nbs", "binfo")
_STATE_BYTES = 16  # for each vertex, beside the files that it loads: its labels and its queues
_BLOCK_SHARE = 32  # its table of blocks takes less than this fraction of the file
_SMALL_POOL = 128  # MiB; it frees a block once that is idle, and a large pool takes time to clear


class ACGraph:
    name = "ACGraph"

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder, self._settings = folder.resolve(), settings
        require_programs(folder, (_FORMATTER, *(name for name, _ in _PROGRAMS.values())))
        work = settings.workload
        # Its components follow out-arcs only.
        self.problems = {"bfs"} if work.directed else set(_PROGRAMS)
        self._graph = _formatted(work, self._folder / _FORMATTER)
        self._files = [self._graph / name for name in _READ_BY_RUNS]
        places = np.memmap(self._graph / "v2id", np.uint32, "r")
        self._n, self._source = len(places), int(places[work.source])

    def choices(self, room: int) -> list[Choice]:
        """The threads and the MiB of pool to try, with this much memory."""
        edges, *loaded = (path.stat().st_size for path in self._files)
        size = edges + sum(loaded)
        spare = room - sum(loaded) - _STATE_BYTES * self._n - size // _BLOCK_SHARE
        largest = max(1, spare // MIB)
        pools = sorted({min(_SMALL_POOL, largest), largest})
        counts = (self._settings.threads, 2 * self._settings.threads)
        return [
            Choice(f"{count} threads, {pool} MiB", ("-tn", count, "-cmb", pool), self._files, size)
            for count, pool in itertools.product(counts, pools)
        ]

    def run(self, problem: str, choice: Choice) -> Figures:
        """The time includes opening."""
        program, figure = _PROGRAMS[problem]
        command = [self._folder / program, self._graph, *choice.arguments, "-src", self._source]
        output, read = run_counting_reads(command, self._settings)
        seconds = output.numbers("total_time:#")[0] / 1000
        return seconds, read, output.private_bytes, {figure: int(output.numbers(r"ans: \(#")[0])}


def _formatted(work: Workload, formatter: Path) -> Path:
    """Its form of the graph, which has no weights. It is made on first use.

    A `--tdeg` above the default would keep more rows in memory, but then it loses arcs.
    """
    path = work.folder / f"{work.name}.acgraph"
    if not path.exists():
        offsets, targets, _ = work.csr()
        with tempfile.TemporaryDirectory(dir=work.folder) as name:
            csr = Path(name)
            widths = (targets.itemsize, offsets.itemsize, 0)
            (csr / "meta").write_bytes(
                struct.pack("<3BIQ", *widths, len(offsets) - 1, len(targets))
            )
            offsets.tofile(csr / "offset")
            targets.tofile(csr / "data")
            subprocess.run([formatter, csr, csr / "out"], check=True, stdout=subprocess.DEVNULL)
            (csr / "out").rename(path)
    return path
