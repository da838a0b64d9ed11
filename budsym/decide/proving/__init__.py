"""Proofs that a SymPy expression is zero, or has a sign, on the whole of a space."""
