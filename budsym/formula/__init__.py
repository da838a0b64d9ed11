"""Text (plain, Unicode or LaTeX) to SymPy and back, over declared names only."""
