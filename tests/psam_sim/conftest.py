from pathlib import Path

import pytest

from psam_sim import _cost, _speedup
from tests.compiling import compile_kernels


@pytest.fixture(scope="session")
def specimens(tmp_path_factory):
    source = Path(__file__).with_name("specimens.pyx")
    return compile_kernels(source, tmp_path_factory.mktemp("specimens"), counted=True)


@pytest.fixture(scope="session")
def cheats(tmp_path_factory):
    source = Path(__file__).with_name("cheats.pyx")
    return compile_kernels(source, tmp_path_factory.mktemp("cheats"), counted=True)


@pytest.fixture
def fixed_costs(monkeypatch):
    """In place of this machine's timings, an access takes 1, a piece 40 and a round 500."""
    monkeypatch.setattr(_speedup, "overheads", lambda: _speedup.Overheads(40, 500))
    monkeypatch.setattr(_cost, "access_seconds", lambda: 1)
