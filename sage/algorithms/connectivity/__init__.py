"""Components, forests, blocks and decompositions."""
