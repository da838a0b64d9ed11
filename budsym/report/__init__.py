"""Steps, verdicts and simulations as documents and figures."""
