"""The search for a point, or a small joint law, at which a relation fails."""
