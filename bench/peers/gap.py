"""The GAP Benchmark Suite: a folder with its programs, under their own names."""

import statistics
from pathlib import Path

from ..measure import PAGERANK_ITERATIONS, Answer, Measurement, Output, Settings, run_program

PROGRAMS = {"bfs": "bfs", "connected-components": "cc", "pagerank": "pr"}


def run(program: Path, problem: str, settings: Settings) -> Measurement:
    work = settings.workload

    def launch(rounds: int, *flags: object) -> Output:
        return run_program([program, "-f", work.gap(False), "-a", "-n", rounds, *flags], settings)

    answer: Answer
    if problem == "bfs":
        output = launch(settings.rounds, "-r", work.source)
        answer = {"reached": output.numbers("Tree has # nodes")[0]}
    elif problem == "connected-components":
        output = launch(settings.rounds)
        answer = {"components": output.numbers("There are # components")[0]}
    else:
        output = launch(settings.rounds, "-i", PAGERANK_ITERATIONS, "-t", 0)
        # It drops the score of isolated vertices, which scales the rest by a constant.
        kept = 1 - 0.85 * (work.graph().degrees == 0).mean()
        answer = {"top score": max(launch(1, "-i", 100, "-t", 1e-6).numbers(r"\n\d+:#")) / kept}
    seconds = statistics.median(output.numbers("Trial Time:#"))
    return Measurement(seconds, answer, output.resident_bytes)
