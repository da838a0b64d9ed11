"""Exact normal forms, signs, series and rigorous numerical values of real SymPy expressions."""
