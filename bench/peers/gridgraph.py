"""GridGraph, an engine for graphs on disk: a folder with `preprocess` and three programs."""

import os
import resource
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..graphs import Workload
from ..measure import Settings
from .disk import Choice, Figures, require_programs, run_counting_reads

# For each problem, the program and the figures of its answer. PageRank prints none.
_PROGRAMS = {
    "bfs": ("bfs", {"reached": "discovered # vertices"}),
    "connected-components": ("wcc", {"count": r"\n# components found"}),
    "pagerank": ("pagerank", {}),
}
_PREPROCESSOR = "preprocess"
_COPIES = ("column", "row")  # Each holds every arc, and a pass reads one of them.
_GIB = 1 << 30


class GridGraph:
    name = "GridGraph"

    def __init__(
        self, folder: Path, settings: Settings, iterations: int, partitions: Iterable[int]
    ) -> None:
        require_programs(folder, (_PREPROCESSOR, *(name for name, _ in _PROGRAMS.values())))
        self._folder, self._settings = folder.resolve(), settings
        work = settings.workload
        # Its components follow out-arcs only.
        self.problems = set(_PROGRAMS) - ({"connected-components"} if work.directed else set())
        self._parameters = {"bfs": [work.source], "pagerank": [iterations]}
        self._grids = {side: _grid(work, side, self._folder / _PREPROCESSOR) for side in partitions}

    def choices(self, room: int) -> list[Choice]:
        """Its budget is in whole GiB. It uses the page cache for a pass that fits the budget."""
        found = []
        for side, grid in self._grids.items():
            files = [grid / name for name in _COPIES]
            size = files[0].stat().st_size
            whole = size // _GIB + 1
            for budget in sorted({min(max(1, room // _GIB), whole), whole}):
                label = f"{side} partitions, {budget} GiB"
                found.append(Choice(label, (grid, budget), files, size))
        return found

    def run(self, problem: str, choice: Choice) -> Figures:
        """The time is its own figure, which leaves out opening."""
        (program, figures), (grid, budget) = _PROGRAMS[problem], choice.arguments
        command = [self._folder / program, grid, *self._parameters.get(problem, ()), budget]
        output, read = run_counting_reads(command, self._settings)
        answer = {name: output.numbers(pattern)[0] for name, pattern in figures.items()}
        return output.numbers("# seconds")[-1], read, output.private_bytes, answer


def _grid(work: Workload, side: int, preprocessor: Path) -> Path:
    """Its form of the graph, which has no weights. It is made on first use."""
    path = work.folder / f"{work.name}.gridgraph{side}"
    if not path.exists():
        g = work.graph()
        most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))  # one for each block
        with tempfile.TemporaryDirectory(dir=work.folder) as name:
            pairs, out = Path(name, "pairs"), Path(name, "out")
            with pairs.open("wb") as file:
                for u, v, _ in g.edge_batches(rows=True, both_ways=not g.directed, weights=False):
                    file.write(np.column_stack((u, v)).astype(np.int32).data)
            command = [preprocessor, "-i", pairs, "-o", out, "-v", g.n, "-p", side, "-t", 0]
            subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
            for block in out.glob("block-*"):  # Only their sizes are used, so holes will do.
                size = block.stat().st_size
                os.truncate(block, 0)
                os.truncate(block, size)
            out.rename(path)
    return path
