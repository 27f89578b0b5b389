"""Each module turns findings into the parts of one chapter."""
