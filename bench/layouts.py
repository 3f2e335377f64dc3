"""Compare the compressed layout with CSR: sizes, times in alternation, and answers."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np

import sage

from . import ours
from .measure import LONG_RUN, Settings
from .options import add_workload_options, workloads
from .report import MIB, table_of_columns, with_mean


def _same(a: sage.Result, b: sage.Result) -> bool:
    if isinstance(a, sage.SpannerResult | sage.SpanningForestResult):
        return len(a.edges) == len(vars(b)["edges"])
    pairs = [(name, x, vars(b)[name]) for name, x in ours.repeatable_fields(a).items()]
    return all(
        np.allclose(x, y, 1e-6, 0) if name == "score" else np.array_equal(x, y)
        for name, x, y in pairs
    )


def _ratio(problem: str, plain: sage.Graph, packed: sage.Graph, settings: Settings) -> float:
    ratios = []
    for _ in range(settings.rounds):
        a, b = (ours.CASES[problem][0](g, settings) for g in (plain, packed))
        ratios.append(b.seconds / a.seconds)
        if a.seconds > LONG_RUN:
            break
    if not _same(a, b):
        raise SystemExit(f"{problem} on {settings.workload.name}: the layouts' answers differ")
    print(f"{problem} on {settings.workload.name}: {ratios}", file=sys.stderr)
    return float(statistics.median(ratios))


def main() -> int:
    parser = argparse.ArgumentParser("tools/bench layouts", description=__doc__)
    add_workload_options(parser)
    options, columns = parser.parse_args(), []
    for work in workloads(options):
        settings, plain = Settings(work, options.threads, options.rounds, 0), sage.open(work.sgr())
        with tempfile.TemporaryDirectory(dir=work.folder) as folder:
            bare, sizes = Path(folder, "bare.sgr"), []
            for compress in (False, True):
                sage.convert(work.sgr(), bare, weighted=False, compress=compress)
                sizes.append(bare.stat().st_size)
            plain.save(Path(folder, "packed.sgr"), compress=True)
            packed = sage.open(Path(folder, "packed.sgr"))
        ratios = {p: _ratio(p, plain, packed, settings) for p in ours.suited(ours.PROBLEMS, work)}
        times = with_mean(ratios, ours.PROBLEMS)
        bits = [f"{8 * size / plain.arcs:.1f}" for size in sizes]
        columns.append([work.name, *(f"{size / MIB:.0f}" for size in sizes), *bits, *times])
    names = ["", "CSR, unweighted, MiB", "Compressed, MiB", "CSR, bits an arc"]
    names += ["Compressed, bits an arc", *ours.PROBLEMS, "Geometric mean"]
    print(table_of_columns(names, *columns))
    print("A problem's figure is its time compressed over its time on CSR.")
    return 0
