"""Independent sets, matchings, colourings and covers."""
