"""Many scenarios in, as a spreadsheet saves them, and their results out as tables."""
