"""Runs the workload under ThreadSanitizer, and fails on any race that explained.txt lacks."""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

EXPLAINED = Path(__file__).with_name("explained.txt")
# The detector's runtime cannot be loaded late, so it is linked into an interpreter of our own.
INTERPRETER = """
int Py_BytesMain(int, char**);
int main(int count, char** arguments) { return Py_BytesMain(count, arguments); }
"""


def interpreter(folder):
    library, version = map(sysconfig.get_config_var, ("LIBDIR", "LDVERSION"))
    link = [f"-L{library}", f"-Wl,-rpath,{library}", f"-lpython{version}", "-rdynamic"]
    command = ["clang", "-fsanitize=thread", "-fopenmp", "-xc", "-", "-o", folder / "python", *link]
    subprocess.run(command, input=INTERPRETER, text=True, check=True)
    return folder / "python"


def archer():
    """The plug-in that tells the detector how LLVM's OpenMP orders its threads."""
    resources = subprocess.check_output(["clang", "-print-resource-dir"], text=True).strip()
    library = Path(resources).parent.parent / "libarcher.so"
    if not library.exists():
        sys.exit(f"{library} is missing. It comes with LLVM's OpenMP (libomp-dev).")
    return library


def main(names):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        options = f"log_path={folder}/log suppressions={EXPLAINED} print_suppressions=1"
        environment = os.environ | {
            "PYTHONHOME": sys.base_prefix,
            "PYTHONPATH": os.pathsep.join(sys.path),
            "OMP_TOOL_LIBRARIES": str(archer()),
            "TSAN_OPTIONS": f"{options} ignore_noninstrumented_modules=1",
        }
        # The detector needs its own ranges of addresses, so they are not randomized.
        command = ["setarch", "-R", interpreter(folder), "-m", "tests.races.workload", *names]
        status = subprocess.run(command, env=environment).returncode
        log = "".join(path.read_text() for path in folder.glob("log.*"))
    print(log)
    if status:
        sys.exit("The workload failed, or the detector found a race that is not explained.")
    if not names and not re.search(r"Matched \d+ suppressions", log):
        sys.exit("The detector missed the known races, so this build proves nothing.")
    print("Every race that was found is an explained one.")


if __name__ == "__main__":
    main(sys.argv[1:])
