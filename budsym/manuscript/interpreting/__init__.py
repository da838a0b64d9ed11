"""A link to the ways in which it may be meant, and each of those to a `Problem`. `questions` is the way in."""
