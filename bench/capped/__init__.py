"""Run each algorithm cold, with memory for only a fraction of the file.

A helper process holds the rest of the machine's memory, so nothing else should be running.
"""

import argparse
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import sage

from .. import ours
from ..device import direct_read_seconds, evict
from ..graphs import Workload
from ..measure import Answer, PeerError, Settings
from ..options import workloads
from ..peers.acgraph import ACGraph
from ..peers.disk import DiskPeer
from ..peers.gridgraph import GridGraph
from ..report import MIB
from . import calls, holder
from .calls import Job, Run
from .cap import Cap, VoidError
from .options import parse
from .report import Line, render
from .warm import warm_run

_LEAST_CAP = 128 * MIB  # with less, the machine has no room for its programs' code
_CAP_ERROR = 0.05  # the share by which the available memory may exceed the cap
_OVERHEAD_SECONDS = 120  # allowed beside each call, to take the memory and to read the file


class Trial:
    """One file, and the calls to make on it."""

    def __init__(self, work: Workload, options: argparse.Namespace) -> None:
        self.options = options
        self.path = _file(work, options.compress, options.order)
        self.size = self.path.stat().st_size
        fractions = [options.cache_fraction] if options.cache_fraction else options.fractions
        self.caps = [int(fraction * self.size) for fraction in fractions]
        self.cache = self.caps[0] if options.cache_fraction else options.cache
        if options.hold is None and min(self.caps) < _LEAST_CAP:
            raise SystemExit(f"a cap under {_LEAST_CAP // MIB} MiB would stall the machine")
        self.settings = Settings(work, options.threads, options.rounds, options.timeout)
        _ = work.source, work.sources  # These are found once here, and not in each call's process.
        with sage.open(self.path, check="quick") as g:
            self.needs = {problem: ours.declared_bytes(problem, g) for problem in options.problems}
        self.peers = _peers(options, self.settings)
        self.warm: dict[str, Run] = {}
        self.predicted: dict[tuple[str, int], int] = {}  # bytes, by problem and cap

    def job(self, problem: str) -> Job:
        return Job(problem, self.path, self.settings, iterations=self.options.iterations)

    def warm_up(self) -> None:
        """A file that is larger than the machine's memory has no warm times."""
        if self.size < holder.available_bytes():
            for problem in self.needs:
                if not self.obstacle(problem, max(self.caps)):
                    self.warm[problem] = warm_run(self.job(problem), self.options.warm)
                for room in self.caps if self.options.predict else ():
                    if not self.obstacle(problem, room):
                        cache = room - (0 if self.options.cache_fraction else self.needs[problem])
                        self.predicted[problem, room] = calls.predicted(self.job(problem), cache)

    def obstacle(self, problem: str, room: int) -> str:
        if not ours.suited([problem], self.settings.workload):
            return "it needs an undirected graph"
        if self.needs[problem] > room and not self.options.cache_fraction:
            return f"it declares {self.needs[problem] / MIB:,.1f} MiB, which is more than the cap"
        if problem in self.warm and self.warm[problem].failure:
            return f"even when warm, {self.warm[problem].failure}"
        return ""

    def run_ours(self, problem: str, cap: Cap, room: int) -> list[Line]:
        """The call's line, and perhaps its verifier's."""
        read = direct_read_seconds(self.path)
        evict(self.path)
        job = replace(self.job(problem), cache=self.cache, verify=self.options.verify)
        left: list[int] = []
        run, *checks = calls.cold(job, lambda: left.append(cap.leave(room)))
        warm = self.warm.get(problem)
        line = Line(problem, run, self.size, read, left[0], warm.answer if warm else None, warm)
        name = f"verify {problem}"
        return [line, *(Line(name, check, self.size, read, left[0], None) for check in checks)]

    def run_peers(self, problem: str, cap: Cap, room: int, answer: Answer) -> Iterator[Line]:
        """A line for each setting. A peer's reads are over its own graph's size."""
        for peer in self.peers:
            for choice in peer.choices(room) if problem in peer.problems else ():
                read = direct_read_seconds(choice.files[0])
                for path in choice.files:
                    evict(path)
                left = cap.leave(room)
                try:
                    run = Run(*peer.run(problem, choice))
                except PeerError as error:
                    run = Run(0, 0, 0, {}, str(error))
                name = f"{peer.name} {problem}, {choice.label}"
                expected = answer if answer and run.answer else None
                yield Line(name, run, choice.size, read, left, expected)

    def run_under(self, cap: Cap, room: int) -> bool:
        """Print the table, and say whether all went well."""
        lines, others, notes = [], [], []
        for problem in self.needs:
            if obstacle := self.obstacle(problem, room):
                notes.append(f"Skipped {problem}: {obstacle}.")
                continue
            line, *beside = self.run_ours(problem, cap, room)
            cap.require_held()
            beside += self.run_peers(problem, cap, room, line.expected or line.cold.answer)
            cap.require_held()
            for each in (line, *beside):
                print(*each.cells(), sep="\t", file=sys.stderr)
            if predicted := self.predicted.get((problem, room)):
                notes.append(
                    f"Predicted for {problem}: {predicted / self.size:.2f} reads of the file, "
                    f"which is {predicted / max(line.cold.bytes_read, 1):.2f} times the real "
                    "figure."
                )
            lines.append(line)
            others += beside
        most = max((line.available_bytes for line in lines + others), default=0)
        limit = f"{room / MIB:,.0f} MiB of memory"
        if fraction := self.options.cache_fraction:
            limit = f"no cap, and a cache of {room / MIB:,.0f} MiB ({fraction:g} of the file)"
        elif most > (1 + _CAP_ERROR) * room:
            notes.append(f"NOT CAPPED: as much as {most / MIB:,.0f} MiB was available.")
        print(f"{self.path.name}, {self.size / MIB:,.0f} MiB, with {limit}\n")
        print(render(lines, others), *notes, "", sep="\n", flush=True)
        failed_warm = any(run.failure for run in self.warm.values())
        return not failed_warm and not any(line.fault for line in lines + others)

    def longest_seconds(self) -> float:
        runs = len(self.needs) * (2 if self.options.verify else 1)
        for peer in self.peers:
            runs += len(peer.problems) * max(len(peer.choices(room)) for room in self.caps)
        return len(self.caps) * runs * (self.settings.timeout + _OVERHEAD_SECONDS)


def _peers(options: argparse.Namespace, settings: Settings) -> list[DiskPeer]:
    peers: list[DiskPeer] = []
    if options.acgraph:
        peers.append(ACGraph(options.acgraph, settings))
    if options.gridgraph:
        peers.append(GridGraph(options.gridgraph, settings, options.iterations, options.partitions))
    return peers


def _file(work: Workload, compress: bool, order: str | None) -> Path:
    words = [work.name, *([order] if order else []), *(["compressed"] if compress else [])]
    path, plain = work.folder / f"{'-'.join(words)}.sgr", work.sgr()
    if not path.exists():
        sage.convert(plain, path, compress=compress, order=order).close()
    return path


def main() -> int:
    options, well = parse(__doc__), True
    most_held = sys.maxsize if options.hold is None else options.hold * MIB
    for work in workloads(options):
        trial = Trial(work, options)
        trial.warm_up()
        evict(trial.path)  # which spares the helper from pushing it out
        with closing(Cap(trial.longest_seconds(), most_held)) as cap:
            try:
                for room in trial.caps:
                    well &= trial.run_under(cap, room)
            except VoidError as error:
                print(f"The run on {trial.path.name} is VOID: {error}.")
                return 1
    return not well
