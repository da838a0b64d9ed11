"""Derived formulas to a stable program, and that to source code."""
