"""A second opinion on a statement, from the values of its own tree. It shares no code with the prover."""
