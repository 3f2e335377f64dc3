"""Theory beside practice: run the experiments, and write them up as one HTML page and CSV files."""

import base64
import csv
import html
import importlib
import io
import tempfile
from collections.abc import Sequence
from pathlib import Path

import sage
from sage._arguments import PathLike, integer
from sage._errors import file_errors
from sage.engine._call import Progress, check_options
from sage.engine.threads.parallel import default_threads
from sage.storage.file._output import is_same_file, replacing

from . import _experiments
from ._commentary import SECTIONS, Section
from ._experiments import Table
from ._subject import Subject, adopt, problems_named

_STYLE = """body {font: 16px/1.5 system-ui, sans-serif;
  max-width: 62em; margin: 2em auto; padding: 0 1em}
img {max-width: 100%} table {border-collapse: collapse; font-size: 14px}
td, th {padding: .1em .8em; text-align: right} tr:nth-child(even) {background: #f4f4f4}
dt {font-weight: bold; float: left; clear: left; width: 7em} dd {margin: 0 0 .4em 7em}"""


def study(
    path: PathLike,
    scale: int = 16,
    *,
    progress: Progress | None = None,
    graph: sage.Graph | PathLike | None = None,
    algorithms: str | Sequence[str] | None = None,
    threads: int | None = None,
) -> list[Path]:
    """Run the experiments that compare the cost model with practice, and write a report.

    The experiments repeat the paper's tables and figures with counted, simulated and measured
    costs. The report is one self-contained HTML page, and each experiment's data is written beside
    it as a CSV file, and its plot as an SVG file. The study takes a few minutes. It needs
    matplotlib, which Sage's `study` extra installs.

    Parameters
    ----------
    path : path
        The HTML file to write.
    scale : int, default 16
        The generated graphs have up to 2**scale vertices. It must be from 10 to 26.
    progress : callable, optional
        A function that is called as ``progress(done, total)`` after each experiment.
    graph : sage.Graph or path, optional
        A graph of your own, to use in place of the generated ones. It is read as undirected, and
        its weights are left out unless all are whole numbers and none is negative.
    algorithms : str or sequence of str, optional
        The names of the problems to study, such as "bfs" or "triangle-count". By default all of the
        paper's 18 problems are studied.
    threads : int, optional
        The number of threads to count and time with. By default it is the number of CPUs that this
        process may use.

    Returns
    -------
    list of pathlib.Path
        The report, followed by the CSV files.
    """
    integer("scale", scale, 10, 26)
    check_options(threads, progress)
    problems = problems_named(algorithms)
    try:
        plots = importlib.import_module("._plots", __package__)
    except ModuleNotFoundError as error:
        raise sage.InputError(
            f"the study needs {error.name}: install Sage's 'study' extra"
        ) from None
    page, written = Path(path), [Path(path)]
    if graph is not None and not isinstance(graph, sage.Graph) and is_same_file(graph, page):
        raise sage.InputError(f"writing {page} would overwrite the graph")
    sections = {name: each for name, each in SECTIONS.items() if each.needs in (None, *problems)}
    with (
        replacing(page) as report,
        file_errors("write in", tempfile.gettempdir()),
        tempfile.TemporaryDirectory() as folder,
    ):
        subject = Subject(scale, threads or default_threads(), problems, folder)
        facts = [f"Sage {sage.__version__}, on {subject.threads} threads."]
        if graph is not None:
            changes = adopt(subject, graph)
            facts += [f"The graph is {subject.own_name}.", *changes]
        parts = [
            f"<!doctype html><meta charset=utf-8><title>Sage: theory and practice</title>"
            f"<style>{_STYLE}</style><h1>The semi-asymmetric model, in theory and practice</h1>"
            f"<p>{html.escape(' '.join(facts))}</p>"
        ]
        for done, (name, section) in enumerate(sections.items(), 1):
            subject.used.clear()
            table = getattr(_experiments, name)(subject)
            written.append(_write_csv(page.with_name(f"{page.stem}-{name}.csv"), table))
            getattr(plots, name)(table).savefig(image := io.BytesIO(), format="svg")
            with replacing(page.with_name(f"{page.stem}-{name}.svg")) as file:
                file.write(image.getvalue())
            parts.append(_render(section, subject.used, table, image.getvalue()))
            if progress is not None:
                progress(done, len(sections))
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


def _render(section: Section, graphs: list[str], table: Table, svg: bytes) -> str:
    def cell(value: object) -> str:
        if isinstance(value, int | float):
            return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
        return html.escape(str(value or ""))

    facts = {"Graphs": "; ".join(graphs) + ".", "Method": section.method}
    facts |= {"The paper": section.paper, "Here": section.verdict(table)}
    rows = ["<tr><th>" + "<th>".join(map(cell, table[0]))]
    rows += ["<tr><td>" + "<td>".join(map(cell, row.values())) for row in table]
    return (
        f'<h2>{section.title}</h2><img alt="{section.title}" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(svg).decode()}">'
        f"<dl>{''.join(f'<dt>{name}<dd>{html.escape(text)}' for name, text in facts.items())}</dl>"
        f"<details><summary>Data</summary><table>{''.join(rows)}</table></details>"
    )
