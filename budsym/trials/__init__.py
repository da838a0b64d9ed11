"""Trial designs: families and rules, their limit laws, sample sizes and simulation."""
