"""A scenario's numbers: allocation, power and sample size."""
