"""Families, priors and the design rule: the definitions, and nothing derived from them."""
