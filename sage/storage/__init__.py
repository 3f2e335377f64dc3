"""The .sgr file and the bounded-memory builder that writes it. Private."""
