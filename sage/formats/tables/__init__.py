"""Text with an edge on each line, whose shape must be worked out: edge lists, CSV and TSV."""
