"""SymPy to trees, and trees to text that reads back the same way."""
