"""Trials run from the definitions. Nothing here imports a derived result."""
