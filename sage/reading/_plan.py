"""How a source is read."""

from dataclasses import dataclass
from typing import Any, NamedTuple


class Dialect(NamedTuple):
    """How a table is written as text. It is the ``dialect`` of a `sage.Plan`.

    Attributes
    ----------
    delimiter : str
        The character that divides the columns. A space stands for any run of spaces and tabs.
    quoting : bool
        Whether double quotes enclose fields.
    backslashes : bool
        Whether a quote inside a quoted field is written after a backslash, instead of twice.
    comments : {"spaced", "all", "none"}
        Which of the lines that start with ``#`` or ``%`` are comments. With ``"spaced"``, a line
        is a comment if a space follows that character or if the line has no second field.
    trim : bool
        Whether the blanks around each field are dropped.
    decimal : {".", ","}
        The decimal point of the weights.
    encoding : str
        The encoding of the text.
    skip : int
        The number of lines before the first row of data, such as comments and the header.
    attributes : bool
        Whether each line ends with a dict of attributes, as NetworkX's edge lists do.
    """

    delimiter: str
    quoting: bool = True
    backslashes: bool = False
    comments: str = "spaced"
    trim: bool = True
    decimal: str = "."
    encoding: str = "utf-8"
    skip: int = 0
    attributes: bool = False


class Columns(NamedTuple):
    """Which column of a table has each role. It is the ``columns`` of a `sage.Plan`.

    Columns are numbered from 0. An end that is made of several is numbered after the table's own.

    Attributes
    ----------
    source : int
        The column of the vertex that each edge leaves.
    target : int
        The column of the vertex that each edge enters.
    weight : int or None
        The column of the weights, or None if the graph is unweighted.
    direction : int or None
        The column that says whether each edge is directed, as Gephi's ``Type`` does, or None.
    """

    source: int
    target: int
    weight: int | None = None
    direction: int | None = None


@dataclass(frozen=True)
class Plan:
    """How Sage reads a source, as it decided from the first part of that source.

    `sage.plan` returns one without building a graph. A graph that has just been read or converted
    has its plan in ``report.plan``. Printing a plan gives a summary in words.

    Attributes
    ----------
    format : str
        The format of the source, by the name that the option ``format`` has for it.
    directed : bool or None
        Whether the graph is directed. None means that the source lists arcs, which are single
        directions of edges, and that the graph will be undirected if every arc turns out to have a
        reverse of the same weight.
    weighted : bool
        Whether weights are read from the source.
    ids : {"integer", "string"}
        The type of the ids, which are what the source calls the vertices. If a table has a name
        further on, among ids that began as integers, then all the graph's ids become strings.
    sides : tuple of two str, or None
        The names of the kinds of vertex at the two ends of an edge, if the source or
        ``bipartite=True`` gives them.
    header : tuple of str, or None
        The names of a table's columns, or None if it has none.
    columns : Columns or None
        For a table, a named tuple that says which column has each role. Its fields are
        ``source``, ``target``, ``weight`` and ``direction``. Each is a column's number from 0, and
        the last two may be None.
    dialect : Dialect or None
        For a text table, a named tuple that says how it is written. Its fields include
        ``delimiter``, ``quoting``, ``decimal`` and ``encoding``, and ``skip``, which counts the
        lines before the first row of data.
    first_edges : tuple of tuples
        Up to five of the source's first edges, each as ``(u, v)`` or ``(u, v, weight)``.
    """

    format: str
    directed: bool | None = False
    weighted: bool = False
    ids: str = "integer"
    sides: tuple[str, str] | None = None
    header: tuple[str, ...] | None = None
    columns: Columns | None = None
    dialect: Dialect | None = None
    first_edges: tuple[tuple[Any, ...], ...] = ()

    def __str__(self) -> str:
        lines = [f"{key}: {value}" for key, value in self._facts().items()]
        return "\n".join([*lines, "first edges:", *(f"  {edge}" for edge in self.first_edges)])

    def _facts(self) -> dict[str, str]:
        facts = {"format": self.format}
        if (dialect := self.dialect) is not None:
            marks = {" ": "blanks", "\t": "tab"}
            facts["delimiter"] = marks.get(dialect.delimiter, repr(dialect.delimiter))
            facts["quoting"] = "on" if dialect.quoting else "off"
            facts["encoding"] = dialect.encoding
            facts["first row"] = f"line {dialect.skip + 1}"
            if self.weighted:
                facts["decimal point"] = repr(dialect.decimal)
        if self.columns is not None:
            header = self.header or ()
            facts["header"] = ", ".join(header)[:200] if header else "none"
            for role, at in self.columns._asdict().items():
                if at is not None:
                    name = f", {header[at]!r}" if at < len(header) else ""
                    facts[role] = f"column {at}{name}"
        facts["ids"] = f"{self.ids}s"
        if self.sides is not None and self.sides[0] != self.sides[1]:
            facts["sides"] = " and ".join(self.sides)
        kinds = {True: "directed", False: "undirected", None: "directed, unless all arcs pair up"}
        facts["graph"] = kinds[self.directed] + (", weighted" if self.weighted else ", unweighted")
        return facts
