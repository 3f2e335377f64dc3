"""Formats that describe a graph as a document: GraphML, GEXF, GML, Pajek, JSON and N-Triples."""
