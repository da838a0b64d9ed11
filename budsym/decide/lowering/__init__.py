"""A problem to SymPy values, on a space of admissible points."""
