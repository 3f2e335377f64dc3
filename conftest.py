import gc
import signal

import pytest


@pytest.fixture(autouse=True)
def _examples_run_in_a_scratch_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))


def pytest_collection_finish():
    gc.freeze()  # The tests' modules and parameters stay to the end, so collections may skip them.


def pytest_configure():
    """More threads than cores bring races out, so here they all run."""
    from sage.engine import _cpus

    _cpus.CROWD = True
    gc.set_threshold(200_000)  # By default, walking NetworkX's graphs takes much of the time.
    signal.signal(signal.SIGINT, signal.default_int_handler)  # which a background job ignores
