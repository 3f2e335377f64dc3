import dataclasses
import itertools

import numpy as np
import pytest

import psam_sim
import sage
from psam_sim import Bound, Row, baselines
from psam_sim._claims import _table
from sage._public import ALGORITHMS
from sage.algorithms._bounds import evaluate
from sage.engine import run
from tests import support

LINEAR, LOG = Bound("m", lambda x: x.m), Bound("log n", lambda x: x.log_n)


def in_one_run(row):
    """HyperBall's default error takes several runs, which multiply cost and bound alike."""
    is_hyperball = row.run.algorithm.name == "hyperball"
    return _table._row(row.run.algorithm, None, error=support.ONE_RUN) if is_hyperball else row


ROWS = list(map(in_one_run, psam_sim.ROWS))


def faults(kernel):
    findings = psam_sim.verify([Row("specimen", kernel, LINEAR, LOG)], quick=True)
    return "\n".join(fault for finding in findings for fault in finding.faults)


@pytest.fixture(scope="module")
def findings():
    return psam_sim.verify(ROWS, quick=True)


def test_every_claim_holds_and_none_would_if_it_were_much_better(findings):
    assert [fault for finding in findings for fault in finding.faults] == []
    sweeps = {finding.sweep for finding in findings}
    assert {"directed", "compressed", "wide weights", "negative weights"} < sweeps
    assert all("GBBS's work" in f.ratios for f in findings[: len(psam_sim.TABLE_1)])
    for row, quantity in itertools.product(ROWS, ("work", "depth")):
        tighter = (
            dataclasses.replace(
                f, ratios=f.ratios | {quantity: f.ratios[quantity] * np.log2(f.vertices) ** 2}
            )
            for f in findings
            if f.row is row and f.vertices
        )
        assert any(finding.faults for finding in tighter), (row.name, quantity)


def test_every_call_and_method_has_a_row_with_its_declared_bounds():
    rows = (row for row in psam_sim.ROWS if not row.run.arguments.get("weighted"))
    tested = {(row.run.algorithm.name, row.run.method): row for row in rows}
    (weighted,) = (row for row in psam_sim.ROWS if row.name == "betweenness/weighted")
    assert weighted.depth.text == weighted.run.algorithm.variants["weighted"].depth
    for each in ALGORITHMS:
        assert any(
            r.run.algorithm is each and not (r.run.method or r.run.arguments) for r in psam_sim.ROWS
        )
        for method in (None, *each.methods.keys() - {each.default_method}):
            row = tested[each.name, method]
            assert (row.work.text, row.depth.text) == each.bounds_by(method)


@pytest.mark.parametrize(
    ("name", "work", "depth"),
    [
        ("maximal-independent-set", LINEAR, Bound("1", lambda x: 1)),
        ("pagerank-iteration", Bound("m / log n", lambda x: x.m / x.log_n), LOG),
    ],
)
def test_a_claim_that_is_too_good_is_rejected(name, work, depth):
    run = next(row.run for row in psam_sim.TABLE_1 if row.name == name)
    assert any(f.faults for f in psam_sim.verify([Row(name, run, work, depth)], quick=True))


def test_a_family_of_ones_own_shows_that_bellman_ford_is_not_bound_by_the_diameter():
    def fan(scale):
        at = np.arange(1, 2 ** (scale - 3))
        weights = np.r_[np.ones(len(at)), 2 * at]
        return sage.Graph.from_edges(np.r_[at, 0 * at], np.r_[at - 1, at], weights)

    row = next(row for row in psam_sim.TABLE_1 if row.name == "bellman-ford")
    naive = dataclasses.replace(row, work=Bound("d m", lambda x: x.d * x.m))
    ours, theirs = psam_sim.verify([row, naive], quick=True, families={"fan": fan})
    assert (ours.faults, bool(theirs.faults)) == ([], True)


def test_formulas():
    values = {"n": 256, "m": 900, "Δ": 7}.__getitem__
    assert evaluate("m log² n / 2 + min(Δ, √m) (1 + n)^(3 - 2)", values) == 900 * 32 + 7 * 257


def test_it_catches_a_buffer_for_each_arc(specimens):
    found = faults(lambda x: run(specimens.tiny, x.graph, "loop", x.graph.arcs))
    assert "by degree: memory over its bound grows" in found
    assert "times the strict limit" in found
    assert "work" not in found
    assert "depth" not in found


def test_it_catches_a_write_to_the_graph(specimens):
    def vandal(x):
        run(specimens.tiny, sage.Graph.from_scipy(support.as_scipy(x.graph)), "stores", 1)

    assert "grid: 3 writes to large memory" in faults(vandal)


def test_it_catches_a_serial_scan_of_a_hub(specimens):
    found = faults(lambda x: run(specimens.serial_rows, x.graph))
    assert "star: depth over its bound grows" in found
    assert "grid" not in found


def test_it_catches_quadratic_work(specimens):
    assert "path: work over its bound grows" in faults(lambda x: run(specimens.quadratic, x.graph))


def test_the_quantities_in_bounds():
    x = psam_sim.Instance(
        sage.Graph.from_edges([0, 1, 2, 0, 0, 3], [1, 2, 3, 3, 5, 4], [2, 2, 2, 1, 1, 9])
    )
    assert (x.source, x.d, x.weighted_d, x.shortest_d, x.widest_d, x.rho) == (0, 3, 11, 3, 5, 2)


@pytest.mark.parametrize("baseline", [baselines.bfs_sparse, baselines.bfs_blocked])
def test_the_baseline_traversals_are_right_but_outgrow_small_memory(baseline):
    for name in ("directed hubs", "sparse", "isolated", "star"):
        g = support.graph(name)
        sage.verify.check(g, psam_sim.measure(baseline, g, support.busiest(g), threads=8).result)
    g, limit = sage.generate.uniform(12, 64), {"small_memory": "strict", "spill": True}
    theirs = psam_sim.measure(baseline, g, 0, **limit)
    ours = psam_sim.measure(sage.bfs, g, 0, direction="sparse", **limit)
    assert theirs.work(8) > theirs.work(1)
    assert ours.work(8) == ours.work(1)
    assert (theirs.large_writes > g.arcs / 2) == (baseline is baselines.bfs_sparse)


@pytest.mark.parametrize("algorithm", baselines._IN_PLACE)
def test_deleting_in_place_gives_the_same_answer_and_pays_omega(algorithm):
    methods = {sage.maximal_matching: "filter", sage.biconnected_components: "ldd"}
    options = {"method": methods[algorithm]} if algorithm in methods else {}
    for g in map(support.graph, ["kronecker", "hubs"]):
        theirs = psam_sim.measure(baselines.in_place, algorithm, g, threads=8)
        ours = psam_sim.measure(algorithm, g, **options)
        support.assert_same_answer(theirs.result, ours.result)
        assert theirs.work(8) > theirs.work(1)
        assert ours.work(8) == ours.work(1)
        assert theirs.primitives["in_place"].large_writes > 0


def test_a_baseline_runs_only_under_the_meter():
    with pytest.raises(sage.InputError, match="only a counted build"):
        baselines.bfs_sparse(support.path(3), 0)
    with pytest.raises(sage.InputError, match="takes one of"):
        psam_sim.measure(baselines.in_place, sage.coloring, support.path(3))
