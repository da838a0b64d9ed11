"""The `budsym` command: a thin layer over the public functions."""
