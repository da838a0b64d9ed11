"""A manuscript to a verdict on each of its relation signs."""
