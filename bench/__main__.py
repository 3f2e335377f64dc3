"""Run the benchmark that the first argument names, or else the contest."""

import importlib
import sys

from .contest import command

_OTHERS = {
    "against": "against",
    "applications": "applications",
    "capped": "capped",
    "checksums": "checksums",
    "cliffs": "cliffs.command",
    "converter": "crawl.converter",
    "crawl": "crawl.command",
    "interrupts": "interrupts",
    "layouts": "layouts",
    "linearity": "linearity",
    "local": "local.command",
    "placements": "placements",
    "plots": "plots",
    "predictions": "predictions",
    "report": "contest.report",
    "tables": "tables",
    "threads": "threads",
    "verifiers": "verifiers",
}

if __name__ == "__main__":
    if sys.argv[1:2] and sys.argv[1] in _OTHERS:
        sys.exit(importlib.import_module(f"bench.{_OTHERS[sys.argv.pop(1)]}").main())
    sys.exit(command.main(f"Other benchmarks: {', '.join(_OTHERS)}."))
