"""Claims files and single statements to results, with the runner and the cache that every check uses."""
