"""Time the converter beside another checkout's, and an update beside a fresh conversion."""

import argparse
import statistics
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np

import sage

from ..measure import medians
from ..report import MIB, table
from . import stand_in
from .command import Usage, sage_graph

_CHANGED = 0.02
_KINDS = (["--directed", "--compress"], ["--directed"], ["--undirected", "--compress"])


def _write_lists(folder: Path, size: stand_in.Size) -> None:
    parts = [stand_in.links(size, index) for index in range(size.tiles)]
    tails, heads = map(np.concatenate, zip(*parts, strict=True))
    order = np.random.default_rng(0).permutation(len(tails))
    for name, lines in (("sorted", slice(None)), ("shuffled", order)):
        with (folder / f"{name}.txt").open("wb") as file:
            stand_in.write_lines(file, tails[lines], heads[lines])


def _write_changes(folder: Path, size: stand_in.Size) -> None:
    """By id and by name. One domain in a hundred may be new."""
    with ExitStack() as stack:
        names = ("add", "remove", "add-names", "remove-names")
        files = {name: stack.enter_context((folder / f"{name}.tsv").open("wb")) for name in names}
        for kind, *ends in stand_in.changes(size, _CHANGED, size.n // 100):
            stand_in.write_lines(files[kind], *ends)
            named = (stand_in.names(size.n, each % size.n).to_numpy(False) for each in ends)
            marked = (
                np.where(at < size.n, x, x + "-new") for at, x in zip(ends, named, strict=True)
            )
            stand_in.write_lines(files[f"{kind}-names"], *marked)


def _seconds(runs: list[Usage]) -> float:
    return float(statistics.median(each.summary["seconds"] for each in runs))


def _conversions(folder: Path, other: Path, options: argparse.Namespace) -> list[list[str]]:
    rows = []
    for order in ("sorted", "shuffled"):
        for flags in _KINDS:
            words = ["convert", f"{order}.txt", "g.sgr", *flags, "--threads", options.threads]
            rounds = [
                [sage_graph(folder, *words, checkout=each) for each in (None, other)]
                for _ in range(options.rounds)
            ]
            ours, theirs = map(list, zip(*rounds, strict=True))
            arcs = ours[0].summary["edges"] * (1 + ("--undirected" in flags))
            pair = (ours[0], theirs[0])
            rows.append([
                f"{order}, {' '.join(flags)}",
                f"{_seconds(ours):.2f}",
                f"{_seconds(theirs) / _seconds(ours):.2f}",
                " / ".join(f"{each.private_bytes / MIB:.0f}" for each in pair),
                " / ".join(f"{each.temporary_bytes / arcs:.1f}" for each in pair),
            ])  # fmt: skip
    return rows


def _update(folder: Path, source: str, ending: str, options: argparse.Namespace) -> list[str]:
    def convert() -> sage.Graph:
        return sage.convert(
            folder / source, folder / "g.sgr", directed=True, compress=True, threads=options.threads
        )

    def update() -> sage.Graph:
        add, remove = (folder / f"{kind}{ending}.tsv" for kind in ("add", "remove"))
        return sage.update(
            old, folder / "h.sgr", add, remove, header=False, threads=options.threads
        )

    old = convert()
    fresh, merged = medians(options.rounds, convert, update)
    scores, new = sage.pagerank(old), update()
    cold, warm = medians(
        options.rounds, lambda: sage.pagerank(new), lambda: sage.pagerank(new, start=scores)
    )
    return [source, f"{fresh:.2f}", f"{merged / fresh:.2f}", f"{warm / cold:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench converter", description=__doc__)
    add = parser.add_argument
    add("--against", type=Path, help="another checkout, built in place")
    add("--scale", type=float, default=0.025, help="as for `tools/bench crawl` (%(default)s)")
    add("--rounds", type=int, default=3)
    add("--threads", type=int, default=2)
    add("--folder", type=Path, default=Path("build/bench"), help="for the temporary files")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    size = stand_in.Size(max(32, round(options.scale * stand_in.VERTICES)))
    with tempfile.TemporaryDirectory(dir=options.folder.resolve()) as name:
        folder = Path(name)
        _write_lists(folder, size)
        if options.against is not None:
            titles = ["Input", "Seconds", "Speed-up", "Private MiB", "Temporary bytes an arc"]
            print(
                table(titles, _conversions(folder, options.against.resolve(), options)), flush=True
            )
        stand_in.write(folder / "domain", size, options.threads)
        _write_changes(folder, size)
        sources = (("domain", "-names"), ("sorted.txt", ""), ("shuffled.txt", ""))
        titles = ["Source", "Seconds to convert", "Update / convert", "Warm / cold PageRank"]
        print(table(titles, [_update(folder, *each, options) for each in sources]))
