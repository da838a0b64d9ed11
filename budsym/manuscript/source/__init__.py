"""An author's files to formulas, each with its place and the prose around it."""
