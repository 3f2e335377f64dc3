"""Galois: a folder with the programs of its Lonestar suite, under their own names."""

import struct
from pathlib import Path

import numpy as np

from sage.storage.file._output import replacing

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import PAGERANK_LIMIT, PAGERANK_TOLERANCE, Answer, Flags, Output
from .programs import Dialect, time_rounds

NAME = "Galois"
_BFS, _SSSP = "bfs-cpu", "sssp-cpu"
_COMPONENTS, _PAGERANK = "connected-components-cpu", "pagerank-pull-cpu"
_REACHED, _MOST, _SUM = "visited nodes is #", "Max distance is #", "visited distances is #"
_ANSWERS = {
    _BFS: {"reached": _REACHED, "deepest": _MOST, "sum of depths": _SUM},
    _SSSP: {"reached": _REACHED, "farthest": _MOST, "sum of distances": _SUM},
    _COMPONENTS: {"components": "Total components: #"},
}
# It prints its time only as it exits, after other work, so it is never stopped for being slow.
_DIALECT = Dialect(r"Timer_0, \w+,#", None, tick=1e-3)


def variants(problem: str, work: Workload) -> list[Variant]:
    if problem == "bfs":
        names = ("Sync", "Async") if work.thin else ("SyncTile", "Sync")
        return [Variant(_BFS, (f"-algo={name}",)) for name in names]
    if problem in ("weighted-bfs", "shortest-paths"):
        names = ("deltaStep", "deltaStepBarrier" if work.thin else "deltaTile")
        shifts = sorted({delta.bit_length() - 1 for delta in work.deltas()})
        return [Variant(_SSSP, (f"-algo={a}", f"-delta={s}")) for a in names for s in shifts]
    if problem == "connected-components" and not work.directed:
        ways = ("Afforest", "EdgetiledAfforest", "Async")
        return [Variant(_COMPONENTS, (f"-algo={name}",)) for name in ways]
    if problem == "pagerank" and not work.directed:  # Its other method has another tolerance.
        return [Variant(_PAGERANK, ("-algo=Topo",))]
    return []


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    work, name = trial.settings.workload, program.name
    path = _written(work, weighted=name == _SSSP)
    if name == _COMPONENTS:  # It counts the components only if it verifies them.
        flags += ("-symmetricGraph",)
    elif name == _PAGERANK:
        tolerance = PAGERANK_TOLERANCE * work.undrained_score()
        flags += ("-transposedGraph", f"-tolerance={tolerance}", f"-maxIterations={PAGERANK_LIMIT}")

    def command(source: int, calls: int) -> list[object]:
        start = [f"-startNode={source}", "-noverify"] if trial.has_source else []
        return [program, path, f"-t={trial.settings.threads}", *start, *flags]

    def answer(output: Output) -> Answer:
        if name == _PAGERANK:
            return {"top score": output.numbers(r"\n1:#")[0] / work.undrained_score()}
        return {key: output.numbers(text)[0] for key, text in _ANSWERS[name].items()}

    return time_rounds(trial, _DIALECT, command, answer)


def _written(work: Workload, weighted: bool) -> Path:
    """A header, the end of each row, the targets padded to 8 bytes, and any weights."""
    path = work.folder / f"{work.name}{'.weighted' if weighted else ''}.galois"
    if not path.exists():
        offsets, targets, weights = work.csr()
        with replacing(path) as file:
            file.write(struct.pack("<4Q", 1, 4 * weighted, len(offsets) - 1, len(targets)))
            file.write(offsets[1:].astype(np.uint64).data)
            file.write(targets.data)
            file.write(bytes(targets.nbytes % 8))
            if weighted:
                file.write(weights.astype(np.uint32).data)
    return path
