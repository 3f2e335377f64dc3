"""PASGAL: a folder with its programs. They choose their own number of rounds."""

import statistics
from pathlib import Path

from ..measure import Answer, Measurement, Settings, run_program

PROGRAMS = {"bfs": "bfs", "biconnected-components": "fast-bcc"}


def run(program: Path, problem: str, settings: Settings) -> Measurement:
    work = settings.workload
    source = ["-r", work.source] if problem == "bfs" else []
    output = run_program([program, "-i", work.gbbs(False), "-s", *source], settings)
    answer: Answer = {} if source else {"blocks": output.numbers(r"\n.BCC:#")[-1]}
    return Measurement(
        statistics.median(output.numbers(r"Round \d+:#")), answer, output.resident_bytes
    )
