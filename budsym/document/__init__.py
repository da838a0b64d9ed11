"""A manuscript to its links and premises, with their places. Nothing here decides."""
