"""Formulas to links, and to the facts that the text gives about their symbols."""
