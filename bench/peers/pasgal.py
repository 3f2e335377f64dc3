"""PASGAL: a folder with its programs. They choose their own number of rounds."""

import statistics
from pathlib import Path

from ..measure import Measurement, Settings, run_program

PROGRAMS = {"bfs": "bfs"}


def run(program: Path, problem: str, settings: Settings) -> Measurement:
    work = settings.workload
    output = run_program([program, "-i", work.gbbs(False), "-s", "-r", work.source], settings)
    return Measurement(statistics.median(output.numbers(r"Round \d+:#")), {}, output.resident_bytes)
