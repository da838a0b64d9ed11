"""Text (plain, Unicode or LaTeX) to terms as they are written."""
