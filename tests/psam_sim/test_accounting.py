"""Every access and every written byte is accounted for, or is reported."""

import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import psam_sim
import sage
from psam_sim import BoundError, measure
from tests import support


def line_of(mark):
    lines = Path(__file__).with_name("cheats.pyx").read_text().splitlines()
    return f"cheats.pyx:{1 + next(i for i, line in enumerate(lines) if line.endswith(mark))}"


@pytest.fixture(scope="module")
def dense():
    return sage.generate.uniform(10, 100)


@pytest.mark.parametrize("threads", support.THREADS)
@pytest.mark.parametrize("wrap", [lambda g: [g], lambda g: lambda: g], ids=["list", "closure"])
def test_a_graph_is_large_however_it_is_reached(cheats, wrap, threads):
    g = sage.Graph.from_scipy(support.as_scipy(support.clique(40)))
    cost = measure(cheats.write_arcs, wrap(g), threads=threads)
    assert (cost.large_writes, cost.n, cost.arcs) == (g.arcs, g.n, g.arcs)
    assert pickle.loads(pickle.dumps(cost)).lines[line_of("# flips")].large_writes == g.arcs
    with pytest.raises(BoundError, match=line_of("# flips")):
        psam_sim.assert_no_large_writes(cost)


@pytest.mark.parametrize("source", ["malloc", "numpy", "static", "stack", "filled by numpy"])
def test_scratch_counts_wherever_it_came_from(cheats, dense, source):
    cost = measure(cheats.scratch, dense, source, 1 if source == "stack" else 3)
    free = 2**18 if source == "stack" else 0
    assert (
        8 * dense.arcs - free
        <= cost.small_peak_bytes
        <= 8 * dense.arcs * (1.1 + (source == "numpy"))
    )
    psam_sim.assert_no_large_writes(cost)
    where = "peak" if source == "filled by numpy" else line_of("# fills")
    with pytest.raises(BoundError, match=where):
        psam_sim.assert_small_memory(cost, "relaxed")
    with pytest.raises(sage.OutOfMemoryError, match="the limit is"):
        measure(cheats.scratch, dense, source, small_memory="strict")


def test_a_word_for_each_vertex_from_numpy_keeps_the_model(cheats, dense):
    cost = measure(cheats.fill_array, dense, np.empty(dense.n, np.int64), small_memory="strict")
    assert cost.small_peak_bytes == pytest.approx(8 * dense.n, abs=64)
    psam_sim.assert_small_memory(cost)


def test_a_file_mapping_is_large(cheats, dense, tmp_path):
    assert measure(cheats.scratch, dense, str(tmp_path / "a"), 2).large_writes == 2 * dense.arcs
    mapped = np.memmap(tmp_path / "b", np.int64, "w+", shape=dense.arcs)
    assert measure(cheats.fill_array, dense, mapped).large_writes == dense.arcs


@pytest.mark.parametrize("array", [None, np.empty(300, np.int64)], ids=["arena", "numpy"])
def test_a_loop_that_holds_the_gil_is_serial_work(cheats, array):
    cost = measure(cheats.hold_the_gil, support.path(300), array)
    assert 300**2 <= cost.depth == cost.work() <= 1.01 * 300**2
    with pytest.raises(BoundError, match=r"cheats\.pyx"):
        psam_sim.assert_work(cost, 100 * 300)
    with pytest.raises(BoundError, match="serial code"):
        psam_sim.assert_depth(cost, 100 * 300)


def spin():
    start = time.thread_time()
    while time.thread_time() < start + 0.1:
        pass


def test_what_cannot_be_counted_is_reported_and_fails(cheats):
    g = support.path(10)
    for call, message in (
        ((cheats.call_back, g, spin), "held the GIL"),
        ((cheats.own_thread, g), "not the engine's made 1,000 accesses"),
    ):
        with pytest.warns(RuntimeWarning, match=message):
            cost = measure(*call)
        for check in (psam_sim.assert_no_large_writes, psam_sim.assert_small_memory):
            with pytest.raises(BoundError, match=message):
                check(cost)
        for check in (psam_sim.assert_work, psam_sim.assert_depth):
            with pytest.raises(BoundError, match=message):
                check(cost, 10**9)


def test_results_count_while_they_are_kept(dense):
    one = measure(sage.bfs, dense, 0).small_peak_bytes
    kept = measure(lambda: [sage.bfs(dense, source) for source in range(100)])
    assert 100 * 8 * dense.n <= kept.small_peak_bytes <= 99 * 8 * dense.n + one
    assert measure(lambda: [sage.bfs(dense, s).reached for s in range(100)]).small_peak_bytes == one
    with pytest.raises(sage.OutOfMemoryError, match="the limit is"):
        measure(lambda: [sage.bfs(dense, s) for s in range(100)], small_memory="strict")


def test_iterations_gain_nothing_from_their_order(cheats):
    g = support.path(3000)
    assert measure(cheats.ripple, g, schedule="in order").result == 1
    for seed in range(3):
        assert measure(cheats.ripple, g, schedule=seed).result > g.n / 3


@pytest.mark.source
def test_the_lines_add_up():
    cost = measure(sage.core_numbers, support.graph("kronecker"))
    assert sum(counts.work() for counts in cost.lines.values()) == cost.work()
    assert all(
        Path(support.ROOT, line.partition(":")[0]).exists() for line in list(cost.lines)[:10]
    )


def test_a_loop_that_cannot_be_shared_has_the_depth_of_its_work(cheats):
    n = 1 << 16
    assert measure(cheats.fill_by_pieces, n, 64).depth < 100
    assert measure(cheats.fill_by_pieces, n, n).depth >= n
    assert measure(cheats.take_turns, n).depth >= n


def test_a_table_that_a_kernel_only_reads_is_small_memory(cheats, dense):
    table = np.zeros(dense.arcs, np.int64)
    cost = measure(cheats.touch, table, np.arange(0, dense.arcs, 8), False)
    assert cost.small_peak_bytes >= table.nbytes


def test_long_work_in_a_wrapper_is_reported(dense):
    def wrapper():
        np.sort(np.random.default_rng(0).random(10_000_000))
        return sage.bfs(dense, 0)

    with pytest.warns(RuntimeWarning, match="not complete"):
        assert measure(wrapper).unattributed
    assert not measure(lambda: sage.bfs(dense, 0)).unattributed


def test_a_write_to_a_graphs_file_is_counted_and_leaves_the_file_alone(cheats, tmp_path):
    support.clique(40).save(path := tmp_path / "g.sgr")
    before, g = path.read_bytes(), sage.open(path)
    assert measure(cheats.write_arcs, [g]).large_writes == g.arcs
    assert path.read_bytes() == before
    assert g.neighbors(0).tolist() == list(range(1, 40))


def test_a_verdict_does_not_depend_on_the_machines_threads():
    command = [sys.executable, "-m", "sage", "psam", "verify", "--quick", "--row", "bfs"]
    done = subprocess.run(command, env=os.environ | {"OMP_NUM_THREADS": "1"}, capture_output=True)
    assert done.returncode == 0, done.stdout
