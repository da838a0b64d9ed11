"""Terms as they are written to terms over declared names, and those to SymPy."""
