"""The search for speed cliffs: its inputs, its bounds and its verdicts. Nothing here is timed."""

import contextlib
import math
import os
import signal

import networkx as nx
import numpy as np
import pytest

from bench.cliffs import calls, growth, inputs, known
from bench.cliffs.calls import Size
from bench.cliffs.inputs import Input
from bench.measure import PeerError
from bench.worker import LateError, Worker
from tests import support


def as_networkx(shape, order="shuffled", n=24):
    g, source = inputs.build(Input(shape, order, inputs.PLAIN, n, 1))
    return (nx.DiGraph if g.directed else nx.Graph)(list(support.arc_dict(g))), source


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("chain", nx.path_graph(24)),
        ("fan", nx.full_join(nx.empty_graph([-1]), nx.path_graph(23))),
        ("lollipop", nx.lollipop_graph(9, 15)),
        ("biclique", nx.complete_bipartite_graph(8, 8)),
        ("lopsided-biclique", nx.complete_bipartite_graph(3, 21)),
        ("mesh", nx.grid_2d_graph(4, 4)),
        ("directed-chain", nx.path_graph(24, nx.DiGraph)),
    ],
)
def test_a_shape_is_what_its_name_says(shape, expected):
    assert nx.vf2pp_is_isomorphic(as_networkx(shape)[0], expected)


@pytest.mark.parametrize("shape", inputs.SHAPES)
def test_the_source_reaches_everything_and_only_acyclic_shapes_say_so(shape):
    graph, source = as_networkx(shape)
    assert len(nx.descendants(graph, source)) == len(graph) - 1
    assert nx.is_directed_acyclic_graph(graph) == inputs.SHAPES[shape].acyclic
    assert set(graph.edges) != set(as_networkx(shape, "sorted")[0].edges)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("m", 100),
        ("m log² n", 1600),
        ("h m", 500),
        ("m^1.5", 1000),
        ("m^(k/2)", 10_000),
        ("P m", 300),
        ("1 / (ε λ)", 100),
    ],
)
def test_a_declared_bound_is_read(text, expected):
    assert calls.declared_work(text, Size(16, 84, 5, 3)) == pytest.approx(expected)


@pytest.mark.parametrize("name", calls.DECLARED)
def test_every_algorithm_has_a_default_call(name):
    g, source = inputs.build(Input("lollipop", "shuffled", "two-scaled", 30, 0))
    assert isinstance(calls.call(name, g, source), calls.DECLARED[name].result_class)


class Scripted:
    """A worker in which the time and the work are the given powers of n."""

    def __init__(self, time_power, work_power):
        self.time_power, self.work_power = time_power, work_power

    def ask(self, seconds, function, *arguments):
        n = arguments[-1].n
        if function is growth._size:
            return Size(n, 2 * n, n, 1)
        if function is growth._work:
            return n**self.work_power
        if n**self.time_power > seconds:
            raise LateError("timed out")
        return n**self.time_power, 1


def test_quadratic_time_or_work_fails_a_linear_bound():
    def share(*powers):
        return growth._examine("bfs", Input("", "", "", 100, 0), 10**7, Scripted(*powers))[0]

    assert share(1.2, 1.2) < 1 < min(share(2, 1), share(1, 2))
    assert share(3, 1) == math.inf


def test_a_worker_outlives_a_call_that_hangs_crashes_or_raises():
    with contextlib.closing(Worker()) as worker:
        first = worker.ask(60, os.getpid)
        with pytest.raises(PeerError, match="raised ValueError"):
            worker.ask(60, int, "x")
        with pytest.raises(LateError):
            worker.ask(0.01, signal.pause)
        with pytest.raises(ProcessLookupError):
            os.kill(first, 0)
        with pytest.raises(PeerError, match="crashed"):
            worker.ask(60, os._exit, 1)
        assert worker.ask(60, int, "7") == 7


def test_a_known_cliff_and_its_easy_call_solve_the_same_problem():
    def results(name):
        return [call() for call in known.CLIFFS[name][0](400)]

    hard, easy = results("staircase")
    assert np.array_equal(hard.distance, easy)
    hard, easy = results("close-widths")
    assert np.array_equal(hard.width[:400], easy.width[:400])
    hard, easy = results("directed-chain")
    assert hard.count == easy[0] == 400
    hard, easy = results("one-hub")
    assert (hard.graph.degrees.max() > 32, easy.graph.degrees.max()) == (True, 4)
