"""The cache and the crew under ThreadSanitizer, which needs only the C compiler."""

import os
import shlex
import subprocess

import numpy as np
import pytest

from tests.support import ROOT

pytestmark = pytest.mark.source


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("races")
    source, program = ROOT / "tests/races/cache_and_crew.c", folder / "program"
    flags = ["-O1", "-g", "-fsanitize=thread", "-pthread", "-w", f"-I{ROOT}/sage/engine"]
    subprocess.run(
        [*shlex.split(os.environ.get("CC", "cc")), *flags, source, "-o", program], check=True
    )
    np.arange(1, 1 << 20, dtype=np.uint32).tofile(folder / "words")

    def run(*arguments):
        # The detector needs its own ranges of addresses, so they are not randomized.
        command = ["setarch", "-R", program, folder / "words", *arguments]
        return subprocess.run(command, capture_output=True, text=True)

    return run


def test_there_is_no_race_and_no_wrong_byte(run):
    done = run()
    assert done.returncode == 0, done.stderr
    assert int(done.stdout.split()[0]) > 5000


def test_the_detector_is_at_work(run):
    assert "data race" in run("canary").stderr
