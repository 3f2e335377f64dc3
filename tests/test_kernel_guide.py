import re
import subprocess
import sys

from tests.support import ROOT

GUIDE = (ROOT / "docs/kernels.md").read_text()


def test_the_example_builds_outside_the_package_and_runs(tmp_path):
    for name, text in re.findall(r"^`([\w.]+)`[^\n]*:\n\n```\w+\n(.*?)```", GUIDE, re.M | re.S):
        (tmp_path / name).write_text(text)
    build = [sys.executable, "setup.py", "-q", "build_ext", "--inplace"]
    subprocess.run(build, cwd=tmp_path, check=True)
    printed = subprocess.check_output([sys.executable, "example.py"], cwd=tmp_path, text=True)
    assert printed == "[1, 2, 3, 2, 1]\n0 True\n"


def test_the_promised_names_exist():
    module, checked = None, 0
    for named, names in re.findall(r"^\| (?:`(\w+)` )?\| (`.*?) \|", GUIDE, re.M):
        module = named or module
        declared = set(re.findall(r"\w+", (ROOT / f"sage/engine/{module}.pxd").read_text()))
        assert set(re.findall(r"`(\w+)`", names)) <= declared
        checked += 1
    assert checked > 10
