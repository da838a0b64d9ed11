"""A formula as a tree, which `reading` makes from text and `printing` turns back."""
