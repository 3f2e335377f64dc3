"""Warm times and answers, which a file may keep from one run to the next."""

import json
import sys
import zlib
from pathlib import Path

from sage.storage.file._container import PAGE
from sage.storage.file._output import replacing

from . import calls
from .calls import Job, Run


def warm_run(job: Job, kept: Path | None) -> Run:
    known = json.loads(kept.read_text()) if kept and kept.exists() else {}
    key = _key(job)
    if key in known:
        return Run(*known[key])
    run = calls.warm(job)
    print(f"{job.problem}, warm: {run.failure or f'{run.seconds:.2f} s'}", file=sys.stderr)
    if kept and not run.failure:
        with replacing(kept) as file:
            file.write(json.dumps(known | {key: run}).encode())
    return run


def _key(job: Job) -> str:
    """The header has the checksum of every section, so it tells one graph from another."""
    with job.path.open("rb") as file:
        header = zlib.adler32(file.read(PAGE))
    source, threads = job.settings.workload.source, job.settings.threads
    problem = f"pagerank x{job.iterations}" if job.problem == "pagerank" else job.problem
    return f"{problem} on {job.path.name} ({header:08x}) from {source}, {threads} threads"
