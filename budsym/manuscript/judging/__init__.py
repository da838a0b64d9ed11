"""The verdicts on a link's problems to one finding."""
