"""The checker's one language: terms and problems, how they are read, and how they are printed."""
