"""Wasp: a folder with `sssp-int32`, which reads GAP's files."""

from pathlib import Path

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import Answer, Flags, Output
from .programs import Dialect, time_rounds

NAME = "Wasp"
_DIALECT = Dialect("External Trial Time:#", "Source: ")


def variants(problem: str, work: Workload) -> list[Variant]:
    if problem not in ("weighted-bfs", "shortest-paths"):
        return []
    return [Variant("sssp-int32", ("-d", delta)) for delta in work.deltas()]


def _answer(output: Output) -> Answer:
    return {
        "reached": output.numbers("reaches # nodes")[0],
        "farthest": output.numbers("dist #")[0],
    }


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    def command(source: int, calls: int) -> list[object]:
        path = trial.settings.workload.gap(True)
        return [program, "-f", path, "-a", "-n", calls, "-r", source, *flags]

    return time_rounds(trial, _DIALECT, command, _answer)
