"""A link and the facts in force to problems, one for each way in which it may be meant."""
