"""A model as the input file of another program."""
