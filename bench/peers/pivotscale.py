"""PivotScale: a folder with `pivotscale`, which reads GAP's files and makes one call a launch."""

from pathlib import Path

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import CLIQUE_K, CLIQUES, Flags
from .programs import Dialect, time_rounds

NAME = "PivotScale"
_SIZES = CLIQUES | {"clique-count": CLIQUE_K}
_DIALECT = Dialect("Total Time:#", "Read Time")


def variants(problem: str, work: Workload) -> list[Variant]:
    return [Variant("pivotscale", ("-c", _SIZES[problem]))] if problem in _SIZES else []


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    return time_rounds(
        trial,
        _DIALECT,
        lambda source, calls: [program, "-f", trial.settings.workload.gap(False), *flags],
        lambda output: {"cliques": output.numbers(r"\nk: +\d+ #")[0]},
    )
