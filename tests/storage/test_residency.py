"""Whether a file is in memory, as its owner sees it and as a user who can only read it does."""

import gc
import json
import mmap
import os
import subprocess
import sys

import numpy as np
import pytest

import sage
from sage.storage.placement import _linux, _pager

NOBODY = 65534

AS_NOBODY = f"""
import json, mmap, os, resource, sys
import sage
from sage.storage.placement import _linux

def bytes_read():
    return 512 * resource.getrusage(resource.RUSAGE_SELF).ru_inblock

sage.generate.grid(3).placement  # the imports, which nobody may be unable to read
g = sage.open(sys.argv[1], check="quick")
image = g._home.images[0]
_linux.advise(image.data, mmap.MADV_DONTNEED)
print(flush=True), input()  # while the test settles what is cached
os.setgroups([]), os.setgid({NOBODY}), os.setuid({NOBODY})
before = bytes_read()
seen = dict(truthful=_linux.mincore_is_truthful(image.descriptor))
seen["resident"] = [image.is_resident() for _ in range(30)]
seen["placed"] = sum(g.placement.copies[0].bytes_by_node.values())
seen["read"] = bytes_read() - before
print(json.dumps(seen))
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("shared") / "g.sgr"
    sage.generate.grid(1600, path=path)
    path.chmod(0o644)
    assert path.stat().st_size > _pager.PAGED_SIZE
    return path


def keep_cached(path, share):
    """Leave just that share of the file in the page cache, from its start."""
    with path.open("rb", buffering=0) as file:
        os.fsync(file.fileno())
        file.read()  # which waits for any read-ahead that is under way
        file.seek(0)
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        with mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapping:
            if _linux.is_resident(np.frombuffer(mapping, np.uint8).ctypes.data):
                pytest.skip("this file system keeps its files in memory")
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_RANDOM)
        file.read(int(share * path.stat().st_size))


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become another user")
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_file_of_another_user(path, share):
    command = [sys.executable, "-c", AS_NOBODY, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as user:
        user.stdout.readline()
        keep_cached(path, share)
        seen = json.loads(user.communicate(b"\n", timeout=60)[0])
    if seen["truthful"]:
        pytest.skip("this kernel tells anyone what is cached")
    assert seen["resident"] == [share == 1] * 30
    assert seen["placed"] / path.stat().st_size == pytest.approx(
        share, abs=0.05 if share < 1 else 0
    )
    assert seen["read"] <= (30 + 64) * mmap.PAGESIZE  # a page for each miss


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_file_of_our_own(path, share):
    g = sage.open(path, check="quick")
    image = g._home.images[0]
    _linux.advise(image.data, mmap.MADV_DONTNEED)
    keep_cached(path, share)
    assert _linux.mincore_is_truthful(image.descriptor)
    assert image.is_resident() == (share == 1)
    placed = sum(g.placement.copies[0].bytes_by_node.values())
    assert placed / path.stat().st_size == pytest.approx(share, abs=0.05)


def test_where_nothing_can_tell_only_mapped_pages_count(path, monkeypatch):
    monkeypatch.setattr(_linux, "mincore_is_truthful", lambda _: False)
    monkeypatch.setattr(_linux, "reads_at_once", lambda *_: False)
    image = sage.open(path, check="quick")._home.images[0]
    assert not image.is_resident()
    image.data[:: mmap.PAGESIZE].max()
    assert image.is_resident()


def test_the_descriptor_goes_with_the_graph(path):
    gc.collect()
    before = len(os.listdir("/proc/self/fd"))
    g = sage.open(path, check="quick")
    assert os.path.samestat(os.fstat(g._home.images[0].descriptor), path.stat())
    del g
    gc.collect()
    assert len(os.listdir("/proc/self/fd")) == before
