"""Sage behind other libraries' interfaces. Private."""
