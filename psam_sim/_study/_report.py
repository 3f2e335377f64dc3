"""Theory beside practice: run the experiments, and write them up as one HTML page and CSV files."""

import base64
import csv
import html
import importlib
import io
import tempfile
from pathlib import Path
from typing import Any

import sage
from sage._arguments import PathLike, integer
from sage._errors import file_errors
from sage.engine._call import Progress
from sage.engine.parallel import default_threads
from sage.storage.file._output import replacing

from . import _experiments
from ._commentary import SECTIONS, Section
from ._experiments import Table

_STYLE = """body {font: 16px/1.5 system-ui, sans-serif;
  max-width: 62em; margin: 2em auto; padding: 0 1em}
img {max-width: 100%} table {border-collapse: collapse; font-size: 14px}
td, th {padding: .1em .8em; text-align: right} tr:nth-child(even) {background: #f4f4f4}
dt {font-weight: bold; float: left; clear: left; width: 7em} dd {margin: 0 0 .4em 7em}"""


def study(path: PathLike, scale: int = 16, *, progress: Progress | None = None) -> list[Path]:
    """Write a self-contained HTML report, and a CSV file for each experiment beside it.

    The graphs have about 2**scale vertices. It needs matplotlib: the `study` extra.
    """
    integer("scale", scale, 10, 26)
    try:
        plots = importlib.import_module("._plots", __package__)
    except ModuleNotFoundError as error:
        raise sage.InputError(
            f"the study needs {error.name}: install Sage's 'study' extra"
        ) from None
    page, written = Path(path), [Path(path)]
    machine = (
        f"Sage {sage.__version__}, on {default_threads()} threads, "
        f"with graphs of about 2^{scale} vertices."
    )
    parts = [
        "<!doctype html><meta charset=utf-8><title>Sage: "
        f"theory and practice</title><style>{_STYLE}</style>"
    ]
    parts.append(f"<h1>The semi-asymmetric model, in theory and practice</h1><p>{machine}</p>")
    with (
        replacing(page) as report,
        file_errors("write in", tempfile.gettempdir()),
        tempfile.TemporaryDirectory() as folder,
    ):
        # Triangles are the costly ones to count.
        sizes = {
            "omega": (scale - 2,),
            "block_size": (scale - 3, folder),
            "projection": (scale - 3,),
        }
        for done, (name, section) in enumerate(SECTIONS.items(), 1):
            table = getattr(_experiments, name)(*sizes.get(name, (scale,)))
            written.append(_write_csv(page.with_name(f"{page.stem}-{name}.csv"), table))
            parts.append(_render(section, table, getattr(plots, name)(table)))
            if progress is not None:
                progress(done, len(SECTIONS))
        report.write("\n".join(parts).encode())
    return written


def _write_csv(path: Path, table: Table) -> Path:
    text = io.StringIO()
    writer = csv.DictWriter(text, list(table[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(table)
    with replacing(path) as file:
        file.write(text.getvalue().encode())
    return path


def _render(section: Section, table: Table, figure: Any) -> str:
    def cell(value: object) -> str:
        if isinstance(value, int | float):
            return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
        return html.escape(str(value or ""))

    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=100)
    facts = {"Method": section.method, "The paper": section.paper, "Here": section.verdict(table)}
    rows = ["<tr><th>" + "<th>".join(map(cell, table[0]))]
    rows += ["<tr><td>" + "<td>".join(map(cell, row.values())) for row in table]
    return (
        f'<h2>{section.title}</h2><img alt="{section.title}" '
        f'src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}">'
        f"<dl>{''.join(f'<dt>{name}<dd>{html.escape(text)}' for name, text in facts.items())}</dl>"
        f"<details><summary>Data</summary><table>{''.join(rows)}</table></details>"
    )
