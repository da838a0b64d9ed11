"""One statement on one domain to a verdict, and why. Nothing here knows of trials."""
