"""What to write in place of a refuted statement, and why it failed."""
