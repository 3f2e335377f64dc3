"""ConnectIt: a folder with GBBS's two programs called `unite_rem_cas_kout`.

They are renamed `connectivity` and `spanning_forest`. Each runs several rules for its union-find in
turn, and the fastest rule is the one that counts. They print no answer.
"""

import statistics
from pathlib import Path

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import Flags, run_program
from .programs import least_of_each

NAME = "ConnectIt"
_PROGRAMS = {"connected-components": "connectivity", "spanning-forest": "spanning_forest"}


def variants(problem: str, work: Workload) -> list[Variant]:
    return [Variant(_PROGRAMS[problem])] if problem in _PROGRAMS and not work.directed else []


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    rounds, path = len(trial.sources), trial.settings.workload.gbbs(False)
    output = run_program([program, "-s", "-b", "-r", rounds * trial.calls, path], trial.settings)
    times = least_of_each(output.numbers(r"\x23 t =#"), trial.calls)
    rules = [times[start : start + rounds] for start in range(0, len(times), rounds)]
    return Timing(min(rules, key=statistics.median), {}, output.resident_bytes)
