"""The meter's runtime loads under musl, the C library of Alpine Linux."""

import re
import shutil
import subprocess
import sysconfig

import pytest

from tests.support import ROOT

LOADER = """
#include <dlfcn.h>
#include <stdio.h>
int main(int count, char** words) {
    void* meter = dlopen(words[1], RTLD_NOW);
    if (!meter) return puts(dlerror());
    ((void (*)(void*))dlsym(meter, "__tsan_read8"))(words);
    return 0;
}
"""


@pytest.mark.source
def test_it_loads_and_takes_an_access(tmp_path):
    if not shutil.which("musl-gcc"):
        pytest.skip("it needs musl-gcc")
    sources = sorted((ROOT / "psam_sim/runtime").glob("*.c"))
    python = sysconfig.get_path("include")
    flags = ["-shared", "-fPIC", f"-I{python}", "-idirafter", "/usr/include", "-o", "meter.so"]
    subprocess.run(["musl-gcc", *flags, *sources], cwd=tmp_path, check=True)
    # Python is not there, so its functions are stood in for.
    missing = subprocess.check_output(["nm", "-u", "meter.so"], cwd=tmp_path, text=True)
    stubs = "".join(f"void {name}(void) {{}}\n" for name in re.findall(r"\b_?Py\w+", missing))
    (tmp_path / "load.c").write_text(LOADER + stubs)
    subprocess.run(["musl-gcc", "-rdynamic", "load.c", "-o", "load"], cwd=tmp_path, check=True)
    loaded = subprocess.run(["./load", "./meter.so"], cwd=tmp_path, capture_output=True, text=True)
    assert (loaded.stdout, loaded.returncode) == ("", 0)
