"""A trial's derived quantities as names that a claim may use."""
