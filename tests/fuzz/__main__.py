import argparse
import itertools
import random
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

from .targets import TARGETS, attempt


def main():
    parser = argparse.ArgumentParser("tools/sanitize fuzz")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=600, help="for each target (600)")
    parser.add_argument("--seed", type=int, default=0, help="of the first case; each has the next")
    options = parser.parse_args()
    warnings.simplefilter("error")
    for target in options.targets or TARGETS:
        end, outcomes = time.monotonic() + options.seconds, Counter()
        with tempfile.TemporaryDirectory() as folder:
            for seed in itertools.count(options.seed):
                Path(folder, "seed").write_text(str(seed))  # a sanitizer's abort leaves the folder
                try:
                    outcomes[attempt(target, random.Random(seed), Path(folder))] += 1
                except Exception:
                    print(f"{target} fails with --seed {seed}", file=sys.stderr)
                    raise
                if time.monotonic() > end:
                    break
        print(f"{target}: {dict(outcomes)}", flush=True)


main()
