"""SymPy to terms, and terms to text that reads back the same way."""
