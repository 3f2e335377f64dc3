"""The files that a source stands for: those of a folder, an archive or a compressed stream."""
