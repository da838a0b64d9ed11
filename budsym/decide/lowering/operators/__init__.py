"""What statements may use beyond elementary functions. `table.py` lists it all."""
