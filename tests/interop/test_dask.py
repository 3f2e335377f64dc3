"""Dask clusters on loopback, whose workers are processes with a nanny."""

import contextlib
import os
import re
import signal
from pathlib import Path
from unittest import mock

import psutil
import pytest
from distributed import Client, LocalCluster

import sage
from sage.engine.threads.parallel import default_threads
from tests import support

pytestmark = pytest.mark.filterwarnings("ignore")


@contextlib.contextmanager
def cluster(folder, **settings):
    settings |= {"host": "127.0.0.1", "dashboard_address": None, "local_directory": folder}
    with (
        mock.patch.dict(os.environ),  # A nanny sets OMP_NUM_THREADS in this process too.
        LocalCluster(threads_per_worker=1, **settings) as workers,
        Client(workers) as client,
    ):
        yield client


def test_the_answer_also_when_a_worker_is_killed(tmp_path):
    g = sage.generate.kronecker(14, 8, path=tmp_path / "g.sgr")
    sources = g.ids[g.degrees.argsort()[-64:]]
    local = sage.betweenness(g, sources)
    with cluster(tmp_path, n_workers=2) as client:
        support.assert_same_answer(sage.betweenness(g, sources, executor=client), local)
        victim, steps = next(iter(client.run(os.getpid).values())), []

        def kill_once(done, total):
            steps.append(done)
            if len(steps) == 1:
                os.kill(victim, signal.SIGKILL)

        found = sage.betweenness(g, sources, executor=client, progress=kill_once)
        assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert steps[0] < 32
    support.assert_same_answer(found, local)


LIMIT = 320 << 20


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """A graph whose file is larger than LIMIT."""
    path = tmp_path_factory.mktemp("large") / "g.sgr"
    g = sage.generate.uniform(17, 340, path=path)
    assert path.stat().st_size > LIMIT
    yield g
    path.unlink()


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("dask"), n_workers=1, memory_limit=LIMIT) as client:
        yield client


def test_a_worker_whose_limit_is_below_the_file_completes(large, limited):
    before = limited.run(os.getpid)
    found = sage.betweenness(large, [0, 1], executor=limited)
    support.assert_same_answer(found, sage.betweenness(large, [0, 1]))
    count = limited.submit(
        lambda path: sage.connected_components(sage.open(path)).count, large.path
    )
    assert count.result() == 1
    assert limited.run(os.getpid) == before
    status = Path(f"/proc/{next(iter(before.values()))}/status").read_text()
    assert int(re.search(r"VmHWM:\s*(\d+)", status)[1]) << 10 < 0.95 * LIMIT


def test_what_cannot_fit_is_refused_with_the_setting_to_change(large, limited):
    before = limited.run(os.getpid)
    with pytest.raises(sage.OutOfMemoryError, match=r"through its mapping.*memory_limit=0"):
        sage.betweenness(sage.open(large.path, check="quick", cache=0), [0], executor=limited)
    with pytest.raises(sage.OutOfMemoryError, match=r"This call.*memory_limit=0"):
        sage.multi_source_bfs(large, range(4096), depths=True, executor=limited)
    assert limited.run(os.getpid) == before


def test_a_task_takes_one_thread_unless_it_is_given_more(limited):
    def count_threads(threads):
        before = psutil.Process().num_threads()
        sage.pagerank(sage.generate.uniform(16, 2, threads=1), threads=threads)
        return psutil.Process().num_threads() - before

    assert limited.submit(default_threads).result() == 1
    assert limited.submit(count_threads, 2).result() > 0 or default_threads() == 1
