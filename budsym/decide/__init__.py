"""A problem to a verdict, and why. Nothing here knows of trials."""
