"""The whole job on a stand-in for Common Crawl's domain graph, and the converter's own targets."""
