"""Time this checkout and another, such as the last release, in alternation on the same graphs."""

import argparse
import os
import statistics
import subprocess
import sys
from pathlib import Path

from . import ours
from .graphs import Workload
from .options import add_workload_options, workloads
from .report import table_of_columns, with_mean

# It runs in either checkout, so it uses only what every release's benchmarks have.
# The other may not know the family, so it is told the graph's name and source.
_WORKER = """
import pathlib, sys
from bench import graphs, measure, ours
family, scale, folder, threads, name, source = sys.argv[1:]
class Given(graphs.Workload):
    name, source = name, int(source)
work = Given(family, int(scale), pathlib.Path(folder))
settings = measure.Settings(work, int(threads), 1, 0)
g = ours.load(settings)
for problem in sys.stdin:
    print(ours.CASES[problem.strip()][0](g, settings).seconds, flush=True)
"""


def _start(checkout: Path, work: Workload, threads: int) -> subprocess.Popen[str]:
    arguments = map(str, (work.family, work.scale, work.folder, threads, work.name, work.source))
    # A worker's threads must not spin while the other one is being timed.
    environment = os.environ | {"PYTHONPATH": str(checkout), "GOMP_SPINCOUNT": "100000"}
    return subprocess.Popen(
        [sys.executable, "-c", _WORKER, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=checkout,
        env=environment,
    )


def _seconds(worker: subprocess.Popen[str], problem: str) -> float:
    assert worker.stdin is not None
    assert worker.stdout is not None
    print(problem, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _ratios(work: Workload, options: argparse.Namespace) -> dict[str, float]:
    work.sgr()
    here = Path(__file__).parents[1]
    with (
        _start(here, work, options.threads) as this,
        _start(options.checkout.resolve(), work, options.threads) as other,
    ):
        return {
            problem: statistics.median(
                _seconds(this, problem) / _seconds(other, problem) for _ in range(options.rounds)
            )
            for problem in ours.suited(options.problems, work)
        }


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench against", description=__doc__)
    parser.add_argument("checkout", type=Path, help="another checkout, built in place")
    parser.add_argument(
        "--problems", nargs="+", choices=ours.CASES, default=ours.PROBLEMS, metavar="PROBLEM"
    )
    add_workload_options(parser)
    options = parser.parse_args()
    columns = []
    for work in workloads(options):
        columns.append([work.name, *with_mean(_ratios(work, options), options.problems)])
    names = ["", *options.problems, "Geometric mean"]
    print(table_of_columns(names, *columns))
    print("A figure is this checkout's time over the other's.")
    return 0
