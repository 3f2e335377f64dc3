"""Converting a text edge list, beside GAP's loading of it."""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from ..measure import Settings, run_program
from ..report import MIB


def compare(settings: Settings, gap: Path | None) -> Iterator[list[str]]:
    """Rows of a table. Sage's time is the whole command's, with start-up and the sync to disk."""
    work = settings.workload
    text, output, edges = work.text(), work.folder / "converted.sgr", work.graph().m
    peer = None
    if gap is not None:
        log = run_program([gap.resolve() / "bfs", "-sf", text, "-n", 0], settings)
        peer = log.numbers("Read Time:#")[0] + log.numbers("Build Time:#")[0]
        if log.numbers("and # undirected edges")[0] != edges:
            raise SystemExit(f"GAP did not find {edges:,} edges in {text}")
        yield [work.name, "GAP's load", f"{peer:.2f}", "", f"{log.private_bytes / MIB:.0f}"]
    for flags in ([], ["--memory", "64M"]):
        command = [sys.executable, "-m", "sage", "convert", text, output, "--json", *flags]
        start = time.perf_counter()
        log = run_program([*command, "--threads", settings.threads], settings, sample=0.005)
        seconds = time.perf_counter() - start
        output.unlink()
        if json.loads(log.text)["edges"] != edges:
            raise SystemExit(f"Sage did not find {edges:,} edges in {text}")
        ratio = f"{peer / seconds:.2f}" if peer else ""
        name = " ".join(["sage-graph convert", *flags])
        yield [work.name, name, f"{seconds:.2f}", ratio, f"{log.private_bytes / MIB:.0f}"]
