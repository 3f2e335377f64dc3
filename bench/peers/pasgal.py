"""PASGAL: a folder with its programs. They choose their own number of calls."""

from pathlib import Path

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import Answer, Flags, Output
from .programs import Dialect, time_rounds

NAME = "PASGAL"
_PROGRAMS = {
    "bfs": "bfs",
    "weighted-bfs": "sssp",
    "biconnected-components": "fast-bcc",
    "strongly-connected-components": "scc",
}
_ANSWERS = {"fast-bcc": {"blocks": r"\n.BCC:#"}, "scc": {"components": "number of scc:#"}}
# Each warms up with one call that is not counted.
_DIALECT = Dialect(r"Round \d+:#", "Running on", runs_a_call=2, own_calls=True)
_SCC_DIALECT = _DIALECT._replace(time="SCC: scc:#")


def variants(problem: str, work: Workload) -> list[Variant]:
    found = [Variant(_PROGRAMS[problem])] if problem in _PROGRAMS else []
    if problem == "weighted-bfs":
        delta = work.deltas()[-1 if work.thin else 1]
        found.append(Variant("sssp", ("-a", "delta-stepping", "-p", delta)))
    return found


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    work, name = trial.settings.workload, program.name

    def command(source: int, calls: int) -> list[object]:
        path = work.ligra() if name == "sssp" else work.gbbs(False)
        start = ["-r", source] if trial.has_source else []
        return [program, "-i", path, *["-s"] * (not work.directed), *start, *flags]

    def answer(output: Output) -> Answer:
        return {key: output.numbers(text)[-1] for key, text in _ANSWERS.get(name, {}).items()}

    return time_rounds(trial, _SCC_DIALECT if name == "scc" else _DIALECT, command, answer)
