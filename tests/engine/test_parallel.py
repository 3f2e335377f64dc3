import os
import signal
import subprocess
import sys
import sysconfig
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import sage
from sage.engine._cpus import cpu_quota
from sage.engine.threads.parallel import default_threads
from tests import support


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("name", ["uniform", "one vertex"])
def test_ctrl_c_stops_a_call_and_leaves_all_usable(name, threads):
    g, handler = support.graph(name), signal.getsignal(signal.SIGINT)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        sage.pagerank(g, tol=0, max_iterations=10**12, threads=threads)
    assert time.monotonic() - start < 10
    assert signal.getsignal(signal.SIGINT) is handler
    sage.verify.check(g, sage.pagerank(g, threads=threads))


def test_progress_may_call_sage_and_may_stop_the_call():
    g, seen = support.graph("uniform"), []

    def progress(done, total):
        seen.append((done, total, sage.bfs(g, 0).reached))
        if len(seen) == 3:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        sage.pagerank(g, tol=0, max_iterations=10**9, progress=progress)
    assert seen[0][0] < seen[2][0]
    assert {entry[1:] for entry in seen} == {(10**9, sage.bfs(g, 0).reached)}


def test_progress_ends_complete():
    seen = []
    sage.bfs(support.path(9), 0, progress=lambda *figures: seen.append(figures))
    assert seen[-1] == (9, 9)


def test_a_forked_child_gets_the_same_answer():
    code = """if True:
        import os, signal, sage
        g = sage.generate.uniform(16, 2)
        depth = sage.bfs(g, 1, threads=2).depth
        if (child := os.fork()) == 0:
            signal.alarm(30)
            os._exit(int((sage.bfs(g, 1, threads=2).depth != depth).any()))
        print(os.waitpid(child, 0)[1])
    """
    assert support.python(code) == "0\n"


@pytest.mark.parametrize("start", ["fork", "forkserver"])
def test_a_worker_has_all_its_threads(tmp_path, start):
    (tmp_path / "job.py").write_text(
        """if True:
        import os, sage, sage.engine._cpus
        sage.engine._cpus.CROWD = True
        g = sage.generate.uniform(16, 2)
        def threads():
            sage.pagerank(g, threads=6)
            return len(os.listdir("/proc/self/task"))
        threads()
        """
    )
    code = """if True:
        import concurrent.futures, multiprocessing, sys, job
        context = multiprocessing.get_context(sys.argv[1])
        context.set_forkserver_preload(["job"])
        with concurrent.futures.ProcessPoolExecutor(1, context) as pool:
            print(pool.submit(job.threads).result(60))
    """
    assert int(support.python(code, start, cwd=tmp_path)) >= 6


def test_a_fork_during_the_first_use_of_a_cached_attribute():
    code = """if True:
        import os, signal, sage, threading
        from sage.graph import _base
        degrees, entered, g = _base.engine_arcs.degrees, threading.Event(), sage.generate.grid(3)
        _base.engine_arcs.degrees = lambda g: (entered.set(), threading.Event().wait())
        threading.Thread(target=lambda: g.degrees, daemon=True).start()
        entered.wait()
        if (child := os.fork()) == 0:
            signal.alarm(20)
            _base.engine_arcs.degrees = degrees
            os._exit(int(g.degrees.sum() != 24))
        print(os.waitpid(child, 0)[1])
    """
    assert support.python(code) == "0\n"


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_a_call_leaves_the_gil_off():
    code = "import sage, sys; sage.bfs(sage.generate.grid(9), 0); print(sys._is_gil_enabled())"
    assert support.python(code) == "False\n"


def test_a_pool_of_forked_workers_gets_the_same_answers():
    code = """if True:
        import multiprocessing, sage
        g = sage.generate.uniform(16, 2)
        def count(seed):
            return sage.coloring(g, seed, threads=2).color.sum(), sage.bfs(g, seed).reached
        expected = list(map(count, range(6)))
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map_async(count, range(6)).get(60) == expected)
    """
    assert support.python(code) == "True\n"


def test_a_fork_after_another_library_used_openmp_and_before_sage_was_imported():
    """libgomp's record of its threads survives the fork, and the threads do not."""
    runtime = support.python(  # in a new process, where no other library has loaded its own
        """if True:
        import sage.engine.threads.parallel, threadpoolctl
        (ours,) = threadpoolctl.ThreadpoolController().select(user_api="openmp").info()
        print(ours["filepath"], end="")
        """
    )
    code = """if True:
        import ctypes, os, signal, sys
        body = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
        ctypes.CDLL(sys.argv[1]).GOMP_parallel(body, None, 2, 0)
        if (child := os.fork()) == 0:
            signal.alarm(30)
            import sage
            sage.engine._cpus.CROWD = True
            os._exit(sage.bfs(sage.generate.grid(400), 0, threads=2).reached != 160_000)
        print(os.waitpid(child, 0)[1])
    """
    assert support.python(code, runtime) == "0\n"


def test_every_call_survives_the_small_stacks_that_musl_gives_threads():
    code = """if True:
        import sage
        from tests import support
        sage.engine._cpus.CROWD = True
        g = support.graph("kronecker")
        print(len([call(g, threads=4) for call in support.EVERY_CALL.values()]))
    """
    printed = support.python(code, env=os.environ | {"OMP_STACKSIZE": "128K"}, cwd=support.ROOT)
    assert int(printed) == len(support.EVERY_CALL)


def test_a_limit_from_threadpoolctl_starts_no_thread():
    code = """if True:
        import os, sage, threadpoolctl
        g = sage.generate.uniform(16, 2, threads=1)
        before = len(os.listdir("/proc/self/task"))
        with threadpoolctl.threadpool_limits(1, "openmp"):
            sage.pagerank(g)
        print(len(os.listdir("/proc/self/task")) - before)
    """
    assert support.python(code) == "0\n"


@pytest.mark.parametrize("threads", [1, 4])
def test_ctrl_c_stops_a_count_that_would_never_end(threads):
    g = support.random_graph(0, 300, 100_000)  # Nine pairs in ten are joined, with no pattern.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sage.clique_count(g, 20, threads=threads)


def test_the_suite_can_send_ctrl_c_when_it_is_a_background_job():
    """A shell starts such a job with SIGINT ignored."""
    test = f"{__file__}::test_ctrl_c_stops_a_count_that_would_never_end[1]"
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", test]
    ignoring = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]
    assert "1 passed" in subprocess.check_output([*ignoring, *command], text=True, timeout=120)


def test_python_threads_share_a_graph():
    g = support.graph("uniform")
    with ThreadPoolExecutor(4) as pool:
        trees = list(pool.map(lambda source: sage.bfs(g, source), range(16)))
    for source, tree in enumerate(trees):
        assert np.array_equal(tree.depth, sage.bfs(g, source, threads=1).depth)


def test_the_helpers_of_a_python_thread_end_with_it():
    code = """if True:
        import os, threading, time, sage, threadpoolctl
        sage.engine._cpus.CROWD = True
        g = sage.generate.uniform(16, 2, threads=1)
        # Clang's runtime keeps its own threads, for the next region.
        kept = 4 * any(each["prefix"] == "libomp" for each in threadpoolctl.threadpool_info())
        count = lambda: len(os.listdir("/proc/self/task"))
        before, during = count(), []
        work = lambda: during.append(sage.pagerank(g, threads=5) and count())
        (thread := threading.Thread(target=work)).start()
        thread.join()
        deadline = time.monotonic() + 30
        while count() > before + kept and time.monotonic() < deadline:
            time.sleep(0.01)
        print(during[0] > before + 4, count() == before + kept)
    """
    assert support.python(code) == "True True\n"


def test_fewer_threads_than_were_asked_for_do_the_work():
    code = "import sage; print(sage.bfs(sage.generate.grid(400), 0, threads=2).reached)"
    assert support.python(code, env=os.environ | {"OMP_THREAD_LIMIT": "1"}) == "160000\n"


def test_the_default_obeys_threadpoolctl_and_affinity():
    allowed = os.sched_getaffinity(0)
    with threadpool_limits(1):
        assert default_threads() == 1
    with threadpool_limits(500):
        assert default_threads() == min(len(allowed), cpu_quota())
        os.sched_setaffinity(0, [min(allowed)])
        try:
            assert default_threads() == 1
        finally:
            os.sched_setaffinity(0, allowed)


@pytest.mark.parametrize(
    ("membership", "files", "cpus"),
    [
        ("0::/a/b", {"a/cpu.max": "250000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("3:cpu,x:/a", {"cpu,x/cpu.cfs_quota_us": "400", "cpu,x/cpu.cfs_period_us": "100"}, 4),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 2**63 - 1),
    ],
)
def test_cgroup_quota(tmp_path, membership, files, cpus):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert cpu_quota(str(tmp_path / "membership"), str(tmp_path)) == cpus


@pytest.mark.parametrize("options", [{"threads": 0}, {"threads": 1.5}, {"progress": 3}])
def test_bad_options(options):
    with pytest.raises(sage.InputError, match=next(iter(options))):
        sage.bfs(support.path(3), 0, **options)
