"""The decoder's NEON and portable paths on aarch64, by a cross compiler and an emulator."""

import shutil
import subprocess

import pytest

from tests.support import ROOT


@pytest.mark.source
def test_both_paths_decode(tmp_path):
    if not (shutil.which("aarch64-linux-gnu-gcc") and shutil.which("qemu-aarch64")):
        pytest.skip("it needs aarch64-linux-gnu-gcc and qemu-aarch64")
    source, program = ROOT / "tests/engine/round_trip.c", tmp_path / "round_trip"
    flags = ["-O3", "-Wall", "-Werror", "-static", f"-I{ROOT}/sage/engine"]
    subprocess.run(["aarch64-linux-gnu-gcc", *flags, source, "-o", program], check=True)
    for simd in "01":
        printed = subprocess.check_output(["qemu-aarch64", program, simd], text=True)
        assert printed == f"{simd} 0\n"
