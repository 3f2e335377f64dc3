"""PASGAL: a folder with its programs. They choose their own number of rounds."""

import statistics
from pathlib import Path

from ..measure import Answer, Flags, Measurement, Settings, run_program

PROGRAMS = {"bfs": "bfs", "weighted-bfs": "sssp", "biconnected-components": "fast-bcc"}


def run(program: Path, problem: str, settings: Settings) -> Measurement:
    work = settings.workload

    def launch(flags: Flags) -> Measurement:
        path = work.ligra() if problem == "weighted-bfs" else work.gbbs(False)
        output = run_program([program, "-i", path, "-s", *flags], settings)
        answer: Answer = {} if flags else {"blocks": output.numbers(r"\n.BCC:#")[-1]}
        seconds = statistics.median(output.numbers(r"Round \d+:#"))
        return Measurement(seconds, answer, output.resident_bytes)

    source = ("-r", work.source)
    variants: dict[str, list[Flags]] = {
        "bfs": [source],
        "weighted-bfs": [
            source,
            (*source, "-a", "delta-stepping", "-p", work.deltas()[-1 if work.thin else 1]),
        ],
    }
    return min(map(launch, variants.get(problem, [()])), key=lambda run: run.seconds)
