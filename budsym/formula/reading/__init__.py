"""Text (plain, Unicode or LaTeX) to trees and to SymPy, over declared names only."""
