"""Claims from a file, with the model's names, through `decide`."""
