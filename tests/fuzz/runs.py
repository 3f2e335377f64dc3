"""Fuzzing each target for a time, in a process of its own."""

import argparse
import itertools
import multiprocessing
import os
import random
import tempfile
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from .targets import TARGETS, attempt


def fuzz(target, seconds, first_seed):
    """Says how the cases ended, and whether all were right."""
    warnings.simplefilter("error")
    end, outcomes = time.monotonic() + seconds, Counter()
    with tempfile.TemporaryDirectory(prefix=f"fuzz-{target}-") as folder:
        for seed in itertools.count(first_seed):
            Path(folder, "seed").write_text(str(seed))  # a sanitizer's abort leaves the folder
            try:
                outcomes[attempt(target, random.Random(seed), Path(folder))] += 1
            except Exception as error:
                print(f"{target} fails with --seed {seed}: {error!r}"[:3000], flush=True)
                outcomes["failed"] += 1
            if time.monotonic() > end or outcomes["failed"] == 10:
                return f"{target}: {dict(outcomes)}", not outcomes["failed"]


def main():
    parser = argparse.ArgumentParser("tools/sanitize fuzz")
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=600, help="for each target (600)")
    parser.add_argument("--seed", type=int, default=0, help="of the first case; each has the next")
    options, sound = parser.parse_args(), True
    if unknown := set(options.targets) - set(TARGETS):
        parser.error(f"there is no target {unknown.pop()}")
    spawn = multiprocessing.get_context("spawn")  # a forked child would have one thread
    with ProcessPoolExecutor(len(os.sched_getaffinity(0)), spawn) as pool:
        targets = options.targets or TARGETS
        for run in as_completed(
            [pool.submit(fuzz, t, options.seconds, options.seed) for t in targets]
        ):
            summary, right = run.result()
            print(summary, flush=True)
            sound &= right
    return int(not sound)
