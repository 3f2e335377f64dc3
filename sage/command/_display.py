"""Summaries for people or as JSON, and progress bars."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..algorithms._summary import Summary as Summary
from ..engine._call import Progress
from ..graph import Graph


def size(count: float) -> str:
    power = min(4, int(math.log(max(count, 1), 1024)))
    return f"{count / 1024**power:,.1f} {'KMGT'[power - 1]}iB" if power else f"{count:,.0f} bytes"


def duration(seconds: float) -> str:
    return f"{seconds:,.2f} s" if seconds >= 1 else f"{seconds * 1000:,.1f} ms"


def describe(g: Graph) -> Summary:
    return {"vertices": g.n, "edges": g.m, "directed": g.directed, "weighted": g.weighted}


def show(summary: Summary, as_json: bool) -> None:
    if as_json:
        print(json.dumps(_finite(summary), indent=2))
        return
    facts = Table.grid(padding=(0, 2))
    facts.add_column(style="bold")
    facts.add_column(overflow="fold")
    tables = []
    for key, value in summary.items():
        if isinstance(value, list):
            tables += [table(_label(key), value)] if value else []
        else:
            for name, fact in value.items() if isinstance(value, dict) else [(key, value)]:
                facts.add_row(_label(name), _cell(name, fact))
    console = Console(highlight=False)
    console.print(facts)
    for each in tables:
        console.print()
        console.print(each)


def table(title: str, records: list[dict[str, Any]]) -> Table:
    result = Table(
        title=title, title_justify="left", box=None, pad_edge=False, min_width=len(title)
    )
    for key, value in records[0].items():
        side = "left" if isinstance(value, str) else "right"
        result.add_column(_label(key), justify=side, overflow="fold")  # type: ignore[arg-type]
    result.columns[0].no_wrap = max(len(str(next(iter(each.values())))) for each in records) < 30
    for record in records:
        result.add_row(*(_cell(key, value) for key, value in record.items()))
    return result


@contextmanager
def progress_bar(description: str) -> Iterator[Progress | None]:
    """Show a bar on standard error, if that is a terminal, and yield its progress callback."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        # Work may go on after the last step that is counted, so the bar stops short of full.
        yield lambda done, total: bar.update(task, completed=min(done, total - 1), total=total)


def _label(key: str) -> str:
    special = {
        "seconds": "time",
        "dram_bytes": "DRAM used",
        "read_bytes": "read from storage",
        "threads_bytes": "threads add at most",
    }
    usual = key.removesuffix("_bytes").replace("_", " ") + " size" * key.endswith("_bytes")
    return special.get(key, usual)


def _cell(key: str, value: Any) -> Text:
    """Text, so that nothing in a name is read as markup."""
    if value is None:
        return Text("-")
    if isinstance(value, bool):
        return Text("yes" if value else "no")
    if key == "seconds" or key.endswith("_bytes"):
        return Text(duration(value) if key == "seconds" else size(value))
    if isinstance(value, int) and key not in ("vertex", "label", "source", "target", "line"):
        return Text(f"{value:,}")
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return Text(text if text.isprintable() else repr(text))


def _finite(value: Any) -> Any:
    """Turn each infinity and NaN into a string, since JSON has neither."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def say(kind: str, message: str) -> None:
    """One line, with no control character that a file's contents might have put in it."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in " ".join(message.splitlines()))
    print(f"sage-graph: {kind}: {text}", file=sys.stderr)
