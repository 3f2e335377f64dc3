"""The contest's rules, with engines whose times are scripted; and one small real contest."""

import sys
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse.csgraph

import sage
from bench.contest import command, report, sage_cases
from bench.contest.cell import Cell, Results
from bench.contest.referee import Referee
from bench.contest.sources import Sources
from bench.contest.trial import Timing, Trial, Variant
from bench.graphs import REAL_GROUP, SYNTHETIC_GROUP, TILED_GROUP, Workload
from bench.measure import PeerError, Settings
from bench.peers import paper
from bench.peers.programs import Dialect, time_rounds
from tests import support


class Scripted:
    """Each program takes the given seconds, and fails from the sources in `fails_from`."""

    version = "1"

    def __init__(self, name, seconds, fails_from=()):
        self.name, self.seconds, self.fails_from = name, seconds, fails_from
        self.played = []

    def variants(self, problem, work):
        return [Variant(program) for program in self.seconds]

    def run(self, variant, trial):
        self.played += [(variant.program, trial.settings.workload.scale, s) for s in trial.sources]
        if set(trial.sources) & set(self.fails_from):
            raise PeerError("crashed")
        seconds = self.seconds[variant.program]
        if seconds > trial.patience:
            return Timing(bound=trial.patience)
        return Timing([seconds] * len(trial.sources))


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """A lattice of scale 8, whose heats are at scale 4."""
    monkeypatch.setattr("bench.graphs._LEAST_SMALLER", 4)
    return Settings(Workload("grid", 8, tmp_path), 1, 3, 90)


def play(settings, *peers, sage_seconds=1.0, **options):
    ours = Scripted("Sage", {"": sage_seconds})
    sources = Sources(lambda work, count: [5, 6, 7][:count])
    return Referee(ours, list(peers), sources, **options).play("bfs", settings), ours


def test_only_sage_and_the_fastest_peer_play_every_round(settings):
    near, fast = Scripted("Near", {"a": 4.0, "far": 12.0}), Scripted("Fast", {"b": 2.0})
    cell, ours = play(settings, near, fast)
    assert (cell.fastest(), cell.ratio("Fast")) == ("Fast", 2)
    assert ours.played == [("", 4, 5), ("", 8, 5), ("", 8, 6), ("", 8, 7)]
    assert fast.played == [("b", 4, 5), ("b", 8, 5), ("b", 8, 6), ("b", 8, 7)]
    assert near.played == [("a", 4, 5), ("far", 4, 5), ("a", 8, 5)]
    assert not cell.peers["Near"].rounds
    assert 2 < cell.ratio("Near") < 4


def test_without_heats_every_variant_is_tried(settings):
    peer = Scripted("Peer", {"a": 2.0, "far": 12.0})
    play(settings, peer, heats=False)
    assert peer.played == [("a", 8, 5), ("far", 8, 5), ("a", 8, 6), ("a", 8, 7)]


def test_a_winner_that_fails_gives_way_to_the_next(settings):
    cell, _ = play(settings, Scripted("Frail", {"a": 2.0}, [7]), Scripted("Next", {"b": 2.1}))
    assert (cell.fastest(), cell.peers["Next"].rounds) == ("Next", [2.1] * 3)
    assert cell.absent == {"Frail": "crashed"}


def test_if_every_peer_is_stopped_the_ratio_is_a_bound(settings):
    cell, _ = play(settings, Scripted("Slow", {"a": 50.0, "b": 60.0}))
    assert report.against_fastest(cell) == ">16.00 Slow"


@pytest.mark.parametrize(("patience", "rounds"), [(10, [9.0]), (4, [])])
def test_the_papers_code_is_timed_even_if_it_is_out(settings, patience, rounds):
    peers = Scripted("Fast", {"a": 2.0}), Scripted(paper.NAME, {"b": 9.0})
    cell, _ = play(settings, *peers, paper_patience=patience)
    assert (cell.fastest(), cell.peers[paper.NAME].rounds) == ("Fast", rounds)
    assert cell.ratio(paper.NAME) == min(9, patience)


def test_a_call_of_sages_that_does_not_end_is_a_fault(settings):
    cell, _ = play(settings, Scripted("Peer", {"a": 2.0}), sage_seconds=100)
    assert cell.faults() == [f"bfs on {settings.workload.name}: Sage timed out"]


def cell_of(ratio, problem="bfs", group=TILED_GROUP, ours=None, theirs=None, private=0):
    peers = {"GAP": Timing([2 * ratio], theirs or {})}
    return Cell(problem, group.lower(), group, 1, 100, Timing([2.0], ours or {}, 0, private), peers)


def test_a_disagreement_an_overdraft_or_a_loose_pagerank_is_a_fault():
    def faults(theirs, private=100):
        return cell_of(2, ours={"reached from 3": 9}, theirs=theirs, private=private).faults()

    assert faults({"reached from 3": 9, "reached from 4": 1}) == []
    assert faults({"reached from 3": 8})[0].endswith("reached from 3: Sage has 9, and GAP has 8")
    assert "over the budget" in faults({}, 101)[0]
    assert "one more iteration" in cell_of(2, ours={"residual": 2e-6}).faults()[0]


def test_saved_results_give_each_groups_mean_and_least(tmp_path, capsys):
    cells = [cell_of(0.5), cell_of(8, "pagerank"), cell_of(16, "coloring")]
    cells += [cell_of(3, group=REAL_GROUP), cell_of(0.1, "4-cliques", REAL_GROUP)]
    cells += [cell_of(5, group=SYNTHETIC_GROUP)]
    results = Results(2, 1, {"GAP": "abc"}, cells)
    results.save(tmp_path / "results.json")
    assert Results.load(tmp_path / "results.json") == results
    assert not report.show(results, None)
    lines = capsys.readouterr().out.splitlines()
    rows = [[part.strip() for part in line.split("|")[3:-1]] for line in lines if "| The " in line]
    assert rows == [
        ["2 of 2", "2.00", "0.50 (bfs on real, tiled)", "1"],
        ["3 of 3", "4.00", "0.50 (bfs on real, tiled)", "1"],
        ["1 of 1", "3.00", "3.00 (bfs on real)", "0"],
        ["1 of 1", "5.00", "5.00 (bfs on synthetic)", "0"],
    ]


def test_sources_lie_in_the_largest_component(tmp_path):
    work = Workload("kron", 8, tmp_path)
    labels = scipy.sparse.csgraph.connected_components(support.as_scipy(work.graph()))[1]
    inside = np.flatnonzero(labels == np.bincount(labels).argmax())
    outside = np.setdiff1d(np.arange(256), inside)
    order = [outside[0], inside[9], outside[1], inside[2], inside[5]]
    assert Sources(lambda _, count: order[:count]).of(work, 2) == (inside[9], inside[2])
    for sources in (Sources(), Sources(lambda _, count: [])):
        assert len(set(sources.of(work, 30)) & set(inside)) == 30


def test_the_negative_copy_has_negative_arcs_and_no_negative_cycle(tmp_path):
    work = Workload("urand", 7, tmp_path)
    plain = support.arc_dict(work.graph())
    shifted = support.arc_dict(replace(work, negative=True).graph())
    assert shifted.keys() == plain.keys()
    assert 0.1 < np.mean([weight < 0 for weight in shifted.values()]) < 0.25
    gain = np.array([shifted[arc] - plain[arc] for arc in plain])
    ends = np.array(list(plain))
    differences = np.eye(128)[ends[:, 0]] - np.eye(128)[ends[:, 1]]
    assert np.allclose(differences @ np.linalg.lstsq(differences, gain, rcond=None)[0], gain)


@pytest.mark.parametrize("family", ["kron", "dkron"])
def test_the_residual_is_the_change_that_one_more_iteration_makes(family, tmp_path):
    g = Workload(family, 8, tmp_path).graph()
    second, third = (sage.pagerank(g, tol=0, max_iterations=count) for count in (2, 3))
    assert sage_cases.residual(second) == pytest.approx(abs(third.score - second.score).sum(), 1e-4)


def test_a_programs_rounds_are_the_least_of_its_calls_and_a_stuck_one_is_stopped(settings):
    def timing(script, problem, patience=60):
        def arguments(source, calls):
            return [sys.executable, "-uc", f"source, calls = {source}, {calls}\n{script}"]

        trial = Trial(problem, settings, (3, 5), 2, patience)
        return time_rounds(trial, Dialect("took #", "loaded"), arguments)

    prints = "for call in range(calls): print('took', 10 * source - call)"
    assert timing(prints, "bfs").rounds == [29, 49]
    assert timing(prints, "coloring").rounds == [29, 27]
    stuck = "import signal; print('loaded'); signal.pause()"
    assert timing(stuck, "bfs", patience=0.01) == Timing(bound=0.01)
    with pytest.raises(PeerError, match="exited with 3"):
        timing("raise SystemExit(3)", "bfs")


def test_a_small_contest_agrees_with_scipy_and_can_be_resumed(tmp_path, monkeypatch):
    def run(*more):
        flags = ["--graphs", "kron", "--scale", "8", "--folder", str(tmp_path), "--rounds", "2"]
        monkeypatch.setattr(sys, "argv", ["bench", *flags, "--libraries", "scipy", *more])
        assert not command.main()
        return Results.load(tmp_path / "contest.json")

    before = run("--problems", "bfs", "pagerank")
    after = run("--problems", "bfs", "pagerank", "weighted-bfs", "--resume")
    assert (after.cells[:2], after.sittings) == (before.cells, 2)
    assert [len(cell.compared("SciPy")) for cell in after.cells] == [2, 1, 2]
    assert {len(t.rounds) for c in after.cells for t in (c.sage, c.peers["SciPy"])} == {2}
    with pytest.raises(SystemExit, match="cannot be resumed"):
        run("--resume", "--threads", "1")
