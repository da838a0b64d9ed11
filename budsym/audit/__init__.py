"""A second opinion on a statement, from the values of its own terms. It shares no code with the prover."""
