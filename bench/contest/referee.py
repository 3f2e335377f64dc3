"""Playing one cell of the contest, without spending long on peers that cannot win it.

Every variant of every peer plays the first round, and is stopped once it is clearly slower than the
fastest so far. Sage and the winner then play the other rounds. On a large graph a heat comes first:
that is the first round on a smaller graph of the same shape. A peer that is far behind in the heat
does not run on the large graph.
"""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .. import ours
from ..graphs import Workload
from ..measure import PeerError, Settings
from ..peers import paper
from .cell import Cell
from .sources import Sources
from .trial import Engine, Timing, Trial, Variant

# A short call is repeated within a round, since its first run is cold and one pause would spoil it.
_ROUND_SECONDS = 0.25
_MOST_CALLS = 4

_CLEARLY_SLOWER = 1.15  # A peer is stopped at this many times the fastest first round.
_OPENING = 16  # Until some peer has finished, one is stopped at this many times Sage's time,
_LEAST_OPENING = 2.0  # or after this many seconds.
_LEAST_PATIENCE = 0.25  # seconds; stopping a call sooner would save less than starting it costs

# A program leaves in the heat if it takes this many times the winner's time. The margin is wide,
# because a graph that outgrows the cache slows some programs much more than others.
_HEAT_MARGIN = 3.0
# If Sage's call takes longer than this many seconds, hopeless trials are costly, so it is narrower.
_LONG_CALL = 2.0
_LONG_CALL_MARGIN = 1.5
# The variants of one program slow down alike on a larger graph, so their margin is narrower still.
_FLAGS_MARGIN = 1.3


class Entrant(NamedTuple):
    engine: Engine
    variant: Variant


@dataclass
class _FirstRound:
    trial: Trial
    sage: Timing
    timings: dict[Entrant, Timing] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)
    failed: set[Entrant] = field(default_factory=set)

    def best(self) -> float:
        finished = (timing.first for timing in self.timings.values() if timing.rounds)
        return min(finished, default=math.inf)

    def standings(self) -> list[Entrant]:
        return sorted(self.timings, key=lambda entrant: self.timings[entrant].first)

    def fail(self, entrant: Entrant, error: PeerError) -> None:
        self.timings.pop(entrant, None)
        self.failed.add(entrant)
        self.absent[entrant.engine.name] = str(error)


class Referee:
    """The paper's code is always timed once, for up to `paper_patience` seconds."""

    def __init__(
        self,
        sage: Engine,
        peers: list[Engine],
        sources: Sources,
        heats: bool = True,
        paper_patience: float = 0,
    ) -> None:
        self._sage = sage
        self._peers = peers
        self._sources = sources
        self._holds_heats = heats
        self._paper_patience = paper_patience
        self._played: dict[tuple[str, Workload], _FirstRound] = {}

    def play(self, problem: str, settings: Settings) -> Cell:
        work = settings.workload
        smaller = work.smaller()
        heat = None
        if self._holds_heats and smaller is not None:
            heat = self._played.get((problem, smaller))
            heat = heat or self._heat(problem, replace(settings, workload=smaller, rounds=1))
        sources = self._sources.of(work, settings.rounds)
        first = self._begin(problem, settings, checked=True)
        if first.sage.rounds:
            # A graph that has no smaller one serves as a heat, so its trials are given the margin.
            slack = _HEAT_MARGIN if smaller is None else _CLEARLY_SLOWER
            entrants = self._qualified(first, heat)
            if len(entrants) == 1:  # It need not load its graph a second time.
                self._enter(first, entrants[0], self._patience(first, slack), sources)
            else:
                for entrant in entrants:
                    self._enter(first, entrant, self._patience(first, slack), sources[:1])
            self._time_the_paper(first, heat)
            self._finish(first, sources)
        self._played[problem, work] = first
        return _cell(first, work)

    def _begin(self, problem: str, settings: Settings, checked: bool) -> _FirstRound:
        """Sage's first round, which decides how many calls every engine makes in a round."""
        sources = self._sources.of(settings.workload, settings.rounds)
        if problem == "bellman-ford":
            settings = replace(settings, workload=replace(settings.workload, negative=True))
        settings.workload.sgr()
        trial = Trial(problem, settings, sources[:1], 1, settings.timeout, checked)
        try:
            timing = _completed(self._sage, Variant(), trial)
            calls = min(_MOST_CALLS, int(_ROUND_SECONDS / timing.first))
            if calls > 1:
                trial = replace(trial, calls=calls)
                timing.rounds.clear()
                timing.extend(self._sage.run(Variant(), replace(trial, checked=False)))
        except PeerError as error:
            return _FirstRound(trial, Timing(), absent={self._sage.name: str(error)})
        return _FirstRound(trial, timing)

    def _entrants(self, trial: Trial) -> list[Entrant]:
        return [
            Entrant(peer, variant)
            for peer in self._peers
            for variant in peer.variants(trial.problem, trial.settings.workload)
        ]

    def _heat(self, problem: str, settings: Settings) -> _FirstRound:
        heat = self._begin(problem, settings, checked=False)
        entrants = self._entrants(heat.trial)
        if heat.sage.rounds and len(entrants) > 1:
            for entrant in entrants:
                self._enter(heat, entrant, self._patience(heat, _HEAT_MARGIN), heat.trial.sources)
        return heat

    def _qualified(self, first: _FirstRound, heat: _FirstRound | None) -> list[Entrant]:
        """The likeliest winner comes first, so that the others can be stopped early."""
        entrants = self._entrants(first.trial)
        if heat is None:
            return entrants
        margin = _LONG_CALL_MARGIN if first.sage.first > _LONG_CALL else _HEAT_MARGIN
        qualified = []
        own_best: dict[tuple[Engine, str], float] = {}
        for entrant in heat.standings():
            timing = heat.timings[entrant]
            own = own_best.setdefault((entrant.engine, entrant.variant.program), timing.first)
            if timing.first < margin * heat.best() and timing.first <= _FLAGS_MARGIN * own:
                qualified.append(entrant)
            else:
                first.absent[entrant.engine.name] = "out in the heat"
        for entrant in heat.failed:
            first.absent[entrant.engine.name] = heat.absent[entrant.engine.name]
        untried = [each for each in entrants if each not in heat.timings.keys() | heat.failed]
        return [each for each in qualified if each in entrants] + untried

    def _patience(self, first: _FirstRound, slack: float) -> float:
        opening = max(_LEAST_OPENING, _OPENING * first.sage.first)
        cold = 2 if first.trial.calls > 1 else 1  # The best time is that of a warm call.
        patience = max(_LEAST_PATIENCE, cold * slack * first.best())
        return min(opening, patience, first.trial.settings.timeout)

    def _enter(
        self, first: _FirstRound, entrant: Entrant, patience: float, sources: tuple[int, ...]
    ) -> None:
        if entrant.engine.name == paper.NAME and first.trial.checked:
            patience = max(patience, self._paper_patience)
        trial = replace(first.trial, sources=sources, patience=patience)
        try:
            first.timings[entrant] = entrant.engine.run(entrant.variant, trial)
        except PeerError as error:
            first.fail(entrant, error)

    def _time_the_paper(self, first: _FirstRound, heat: _FirstRound | None) -> None:
        """Time the paper's code once, even if the heat eliminated it.

        This is skipped if it would be stopped before Sage's own time, as that would show nothing.
        """
        if heat is None or first.sage.first >= self._paper_patience:
            return
        if all(entrant.engine.name != paper.NAME for entrant in first.timings):
            variants = [each for each in heat.standings() if each.engine.name == paper.NAME]
            for entrant in variants[:1]:
                self._enter(first, entrant, 0, first.trial.sources)
                timing = first.timings.get(entrant)
                if timing and not timing.rounds and timing.bound < first.best():
                    del first.timings[entrant]  # This bound must not be taken for the best time.

    def _finish(self, first: _FirstRound, sources: tuple[int, ...]) -> None:
        """The other rounds. If the winner fails in them, the next fastest takes its place."""
        if len(sources) == 1:
            return
        rest = replace(first.trial, sources=sources[1:], checked=first.trial.has_source)
        try:
            first.sage.extend(_completed(self._sage, Variant(), rest))
        except PeerError as error:
            first.absent[self._sage.name] = str(error)
            first.sage.rounds.clear()
            first.timings.clear()
        for entrant in first.standings():
            timing = first.timings[entrant]
            try:
                if len(timing.rounds) == 1:
                    timing.extend(_completed(*entrant, rest))
                return
            except PeerError as error:
                first.fail(entrant, error)


def _completed(engine: Engine, variant: Variant, trial: Trial) -> Timing:
    timing = engine.run(variant, trial)
    if not timing.rounds:
        raise PeerError("timed out")
    return timing


def _cell(first: _FirstRound, work: Workload) -> Cell:
    problem, g = first.trial.problem, work.graph()
    budget = ours.budget(problem, g, first.trial.settings.threads)
    cell = Cell(problem, work.name, work.group, g.arcs, budget, first.sage)
    for entrant in first.standings():
        timing = replace(first.timings[entrant], variant=str(entrant.variant))
        cell.peers.setdefault(entrant.engine.name, timing)
    cell.absent = {name: why for name, why in first.absent.items() if name not in cell.peers}
    return cell
