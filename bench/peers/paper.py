"""The paper's own code: a folder with the programs of GBBS's `sage/`, as its build names them.

It has no program for Bellman-Ford, biconnectivity or matching.
"""

from pathlib import Path

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import Flags
from . import gbbs

NAME = "Paper"


def variants(problem: str, work: Workload) -> list[Variant]:
    return [] if work.directed else gbbs.variants(problem, work)


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    """It maps a copy of the graph for each of two sockets, and is given the same file twice."""
    return gbbs.run_reading(program, flags, trial, lambda path: ("-f1", path, "-f2", path))
