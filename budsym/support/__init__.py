"""Files, worker processes, errors and tables: what every other package needs, with no mathematics."""
