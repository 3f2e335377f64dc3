"""GraphML, as NetworkX, igraph, Gephi, yEd, Neo4j and TinkerPop write it."""

from ...storage._contents import EdgeStream
from .._options import Options
from .._source import Shard
from ._draft import Draft
from ._xml import XmlReader

_DEFAULTS = {"directed": True, "undirected": False}
_BOOLEANS = {"true": True, "false": False, "1": True, "0": False}
_IGRAPH_NAMES = "v_name"  # igraph numbers its nodes n0, n1, ..., and keeps their names in this key


def read(shard: Shard, options: Options) -> EdgeStream:
    reader = _Reader(shard, Draft(shard, options, ["name"]))
    reader.parse()
    return reader.draft.finish(["name"] if _IGRAPH_NAMES in reader.names else [])


class _Reader(XmlReader):
    root = "graphml"

    def __init__(self, shard: Shard, draft: Draft) -> None:
        super().__init__(shard, draft)
        self.names: dict[str, str] = {}  # of the attributes, by their keys
        self._wanted = {"node": set(draft.node_attributes), "edge": set(draft.edge_attributes)}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._directions: list[bool | None] = []  # of the graphs that are open
        self._open: list[tuple[dict[str, str], dict[str, str], int]] = []  # nodes and edges
        self._attribute = self._domain = ""
        self._has_graph = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        parent = self.path[-1]
        if parent == "graph" and tag in self._defaults:
            self._open.append((attributes, self._defaults[tag].copy(), self.line))
        elif tag == "data" and parent in self._wanted:
            key = attributes.get("key", "")
            self._attribute = self.names.get(key, key)
            if self._attribute in self._wanted[parent]:
                self.keep_text()
            else:
                self.pass_over()
        elif tag == "graph":
            self._start_graph(attributes)
        elif tag == "key":
            key, self._domain = attributes.get("id", ""), attributes.get("for", "all")
            self._attribute = self.names[key] = attributes.get("attr.name", key)
        elif tag == "default" and parent == "key":
            self.keep_text()
        elif tag in self._defaults:
            raise self.draft.error(self.line, f"a <{tag}> lies outside any <graph>")
        elif tag == "locator":
            raise self.draft.error(self.line, "a <locator> points to a graph in another file")
        else:
            if tag == "hyperedge":
                self.draft.reject(self.line, "Sage has no hyperedges")
            self.pass_over()

    def _start_graph(self, attributes: dict[str, str]) -> None:
        if self._has_graph and not self._directions:
            self.draft.note_other_graphs()
            return self.pass_over()
        directed = self.choice(attributes, "edgedefault", _DEFAULTS)
        if not self._has_graph:
            self._has_graph, self.draft.directed = True, directed
        elif directed is None:
            directed = self._directions[-1]
        self._directions.append(directed)

    def end(self, tag: str, text: str | None) -> None:
        if text is not None and tag == "data":
            if text.strip() or self.path[-1] == "node":
                self._open[-1][1][self._attribute] = text
        elif text is not None:
            for domain, defaults in self._defaults.items():
                if self._domain in (domain, "all") and self._attribute in self._wanted[domain]:
                    defaults[self._attribute] = text.strip()
        elif tag == "edge":
            own, data, line = self._open.pop()
            directed = self.choice(own, "directed", _BOOLEANS)
            directed = self._directions[-1] if directed is None else directed
            if "weight" in own:  # not standard, but some tools write it
                data["weight"] = own["weight"]
            self.draft.edge(line, own.get("source"), own.get("target"), data, directed)
        elif tag == "node":
            own, data, line = self._open.pop()
            self.draft.node_with_id(line, own.get("id"), data)
        elif tag == "graph":
            self._directions.pop()
