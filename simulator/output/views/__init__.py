"""A module for each kind of result, with its `parts`, `frame` and `plot`: see `notebook.View`."""
