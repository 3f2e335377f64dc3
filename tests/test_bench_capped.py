"""The benchmark under a memory cap. No test lets the helper hold more than a few MiB."""

import json
import os
import signal
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

import sage
from bench import capped, ours
from bench.capped import calls, holder, options, report
from bench.capped.calls import Run
from bench.capped.cap import Cap, VoidError
from bench.graphs import Workload
from bench.measure import Settings, memory_status
from tests import support

MIB = 1 << 20


@pytest.fixture
def bench(tmp_path, monkeypatch, capsys):
    def run(*flags):
        common = ["--scale", "12", "--folder", str(tmp_path), "--rounds", "1", "--no-cap"]
        monkeypatch.setattr(sys, "argv", ["bench", *common, *map(str, flags)])
        return capped.main(), capsys.readouterr().out

    monkeypatch.setattr(capped, "direct_read_seconds", lambda path: 0.5)  # tmpfs may refuse them
    return run


def test_the_helper_takes_and_frees_what_is_asked(monkeypatch):
    pieces = []
    monkeypatch.setattr(holder, "available_bytes", lambda: 100 * MIB - sum(map(len, pieces)))
    for wanted, left in ((90, 90), (81, 82), (94, 94), (500, 100), (10, 68)):
        holder._leave(wanted * MIB, pieces, 32 * MIB, os.getppid())
        assert holder.available_bytes() == left * MIB


def test_the_helper_holds_memory_and_its_death_voids_the_run():
    with closing(Cap(60, 32 * MIB)) as cap:
        pid = cap.process.pid
        cap.leave(sys.maxsize)
        idle = memory_status("RssAnon", pid)
        cap.leave(0)
        assert memory_status("RssAnon", pid) - idle == pytest.approx(32 * MIB, rel=0.1)
        assert Path(f"/proc/{pid}/oom_score_adj").read_text() == "1000\n"
        cap.process.kill()
        with pytest.raises(VoidError, match="ended"):
            cap.leave(0)


def test_the_helper_ends_at_its_deadline():
    with closing(Cap(1, 2 * MIB)) as cap:
        assert cap.process.wait(30) == -signal.SIGALRM


def test_the_helper_ends_with_its_parent():
    code = f"""if True:
        import os, sys
        sys.path.insert(0, {str(support.ROOT)!r})
        from bench.capped.cap import Cap
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # or the test would wait for the helper's copy
        cap = Cap(100, {2 * MIB})
        cap.leave(0)
        print(cap.process.pid, flush=True)
        os._exit(0)
    """
    pid, deadline = int(support.python(code)), time.monotonic() + 30
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)


def test_a_run_reuses_warm_times_and_compares_answers(bench, tmp_path):
    kept = tmp_path / "warm.json"
    flags = ("--warm", kept, "--compress", "--fractions", 0.25, "--problems", "bfs", "set-cover")
    status, text = bench(*flags, "--verify")
    assert sage.open(tmp_path / "kron12x32-compressed.sgr").compressed
    assert status == 0
    for phrase in ("| same", "| verify bfs", "Skipped set-cover: it declares", "NOT CAPPED"):
        assert phrase in text
    ((key, (_, *counts, answer, failure)),) = json.loads(kept.read_text()).items()
    kept.write_text(json.dumps({key: [77, *counts, answer | {"depth": 0}, failure]}))
    status, text = bench(*flags)
    assert (status, "77.00" in text, "DIFFERS in depth" in text) == (1, True, True)


def test_a_cache_fraction_skips_nothing_and_reaches_the_call(bench, tmp_path, monkeypatch):
    jobs, cold = [], calls.cold
    monkeypatch.setattr(calls, "cold", lambda job, ready: jobs.append(job) or cold(job, ready))
    status, text = bench("--cache-fraction", 0.25, "--heaviest", 3, "--problems", "set-cover")
    path = tmp_path / "kron12x32-w3.sgr"
    assert (status, "Skipped" in text, "(0.25 of the file)" in text) == (0, False, True)
    assert [job.cache for job in jobs] == [path.stat().st_size // 4]
    assert support.arcs_of(sage.open(path))[2].max() == 3
    with pytest.raises(SystemExit):
        bench("--cache-fraction", 0.25, "--hold", 2)


def test_each_number_of_iterations_has_its_own_warm_answer(bench, tmp_path):
    kept = tmp_path / "warm.json"
    for count in (1, 3):
        assert bench("--warm", kept, "--problems", "pagerank", "--iterations", count)[0] == 0
    first, second = (run[3] for run in json.loads(kept.read_text()).values())
    assert first != second


def test_a_helper_that_dies_during_a_call(bench, monkeypatch):
    def run_and_lose_it(trial, problem, cap, room):
        cap.process.kill()
        cap.process.wait()
        return [None]

    monkeypatch.setattr(capped.Trial, "warm_up", lambda trial: None)
    monkeypatch.setattr(capped.Trial, "run_ours", run_and_lose_it)
    status, text = bench("--hold", 2, "--problems", "bfs")
    assert (status, "VOID" in text, "Slowdown" in text) == (1, True, False)


def test_a_call_that_takes_too_long_or_fails(tmp_path):
    work = Workload("kron", 14, tmp_path)
    slow = calls.Job("clique-count", work.sgr(), Settings(work, 1, 1, 0))
    assert [run.failure for run in calls.cold(slow, lambda: None)] == ["timed out"]
    refused = calls.Job("bfs", work.sgr(), Settings(work, 1, 1, 60), "nonsense", verify=True)
    (run,) = calls.cold(refused, lambda: None)
    assert run.failure.startswith("InputError")


def test_every_algorithm_has_a_fingerprint_that_threads_do_not_change(tmp_path):
    def fingerprint(problem, scale, threads):
        work = Workload("kron", scale, tmp_path)
        job = calls.Job(problem, work.sgr(), Settings(work, threads, 1, 0))
        return json.loads(json.dumps(calls._fingerprint(calls._call(job, work.graph()))))

    assert set(options.USUAL) < set(options.EVERY) <= set(ours.CASES)
    for problem in options.EVERY:
        expected = fingerprint(problem, 8, 1)
        for scale in (8, 9):
            cold = Run(1, 1, 1, fingerprint(problem, scale, 8))
            assert bool(report.Line(problem, cold, 1, 1, 1, expected).fault) == (scale == 9)


def test_the_means_and_the_worsts():
    def line(seconds, read, failure=""):
        return report.Line("a", Run(seconds, read, 0, {}, failure), 10, 3, 0, {}, Run(1, 0, 0, {}))

    def summary(*lines):
        rows = report.render(list(lines), [line(999, 999)]).splitlines()[-3:-1]
        return [[cell.strip() for cell in row.split("|")[5:7]] for row in rows]

    assert summary(line(4, 20), line(36, 80)) == [["4.00", "3.00"], ["8.00", "9.00"]]
    assert summary(line(4, 20), line(36, 80, "timed out"))[0] == [">4.00", ">3.00"]
