"""Conversion's time and private memory, for ten times the edges on the same vertices."""

import argparse
import sys
import tempfile
from pathlib import Path

import sage

from .measure import Settings, run_program
from .options import add_workload_options, workloads
from .report import MIB, table


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench linearity", description=__doc__)
    add_workload_options(parser)
    parser.set_defaults(scale=19)
    options, rows = parser.parse_args(), []
    settings = Settings(workloads(options)[0], options.threads, 1, 3600)
    with tempfile.TemporaryDirectory(dir=options.folder.resolve()) as folder:
        text, built = Path(folder, "g.el"), Path(folder, "g.sgr")
        for factor in (10, 100):
            sage.write(g := sage.generate.uniform(options.scale, factor), text)
            command = ["convert", text, built, "--memory", "64M", "--json"]
            output = run_program([sys.executable, "-m", "sage", *command], settings, sample=0.01)
            seconds = output.numbers('"seconds":#')[0]
            rows.append([f"{g.m:,}", f"{seconds:.2f}", f"{output.private_bytes / MIB:.0f}"])
    print(table(["Edges", "s", "Private MiB"], rows))
    return 0
