"""The GAP Benchmark Suite: a folder with its programs, under their own names."""

from pathlib import Path

from ..contest.trial import Timing, Trial, Variant
from ..graphs import Workload
from ..measure import PAGERANK_LIMIT, PAGERANK_TOLERANCE, Answer, Flags, Output
from .programs import Dialect, time_rounds

NAME = "GAP"
_PROGRAMS = {
    "bfs": "bfs",
    "weighted-bfs": "sssp",
    "shortest-paths": "sssp",
    "betweenness": "bc",
    "connected-components": "cc",
    "triangle-count": "tc",
    "pagerank": "pr",
}
_ANSWERS = {
    "bfs": {"reached": "Tree has # nodes"},
    "sssp": {"reached": "Tree reaches # nodes"},
    "cc": {"components": "There are # components"},
    "tc": {"triangles": r"\n# triangles"},
}
_TOP_SCORES = r"\n\d+:#"
_DIALECT = Dialect("Trial Time:#", "Graph has")


def variants(problem: str, work: Workload) -> list[Variant]:
    if problem not in _PROGRAMS:
        return []
    if _PROGRAMS[problem] == "sssp":
        return [Variant("sssp", ("-d", delta)) for delta in work.deltas()]
    return [Variant(_PROGRAMS[problem])]


def run(program: Path, flags: Flags, trial: Trial) -> Timing:
    work, name = trial.settings.workload, program.name
    if name == "pr":
        flags += ("-i", PAGERANK_LIMIT, "-t", PAGERANK_TOLERANCE * work.undrained_score())

    def command(source: int, calls: int) -> list[object]:
        return [program, "-f", work.gap(name == "sssp"), "-a", "-n", calls, "-r", source, *flags]

    def answer(output: Output) -> Answer:
        if name == "pr" and not work.directed:
            return {"top score": max(output.numbers(_TOP_SCORES)) / work.undrained_score()}
        if name == "bc" and not work.thin:  # On a thin graph its path counts overflow.
            return _second_score(output)
        return {key: output.numbers(text)[0] for key, text in _ANSWERS.get(name, {}).items()}

    return time_rounds(trial, _DIALECT, command, answer)


def _second_score(output: Output) -> Answer:
    _, first, second, *_ = output.numbers(_TOP_SCORES)  # It gives the source a score too.
    return {"second score": second / first} if first else {}
