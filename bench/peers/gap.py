"""The GAP Benchmark Suite: a folder with its programs, under their own names."""

import math
from pathlib import Path

from ..measure import (
    PAGERANK_ITERATIONS,
    Answer,
    Flags,
    Measurement,
    Output,
    Settings,
    fastest,
    run_program,
)

PROGRAMS = {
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


def run(program: Path, problem: str, settings: Settings) -> Measurement:
    work, name = settings.workload, program.name

    def launch(rounds: int, flags: Flags) -> Output:
        common = ["-f", work.gap(name == "sssp"), "-a", "-n", rounds, "-r", work.source]
        return run_program([program, *common, *flags], settings)

    variants: dict[str, list[Flags]] = {
        "sssp": [("-d", delta) for delta in work.deltas()],
        "pr": [("-i", PAGERANK_ITERATIONS, "-t", 0)],
    }
    seconds, output = fastest(launch, variants.get(name, [()]), "Trial Time:#", settings.rounds)
    answer: Answer = {key: output.numbers(text)[0] for key, text in _ANSWERS.get(name, {}).items()}
    if name == "pr":
        # It drops the score of isolated vertices, which scales the rest by a constant.
        kept = 1 - 0.85 * (work.graph().degrees == 0).mean()
        answer["top score"] = max(launch(1, ("-i", 100, "-t", 1e-6)).numbers(_TOP_SCORES)) / kept
    elif name == "bc" and not work.thin:  # where its path counts overflow
        _, first, second, *_ = output.numbers(_TOP_SCORES)  # it gives the source a score too
        answer["second score"] = second / first if first else math.nan
    return Measurement(seconds, answer, output.resident_bytes)
