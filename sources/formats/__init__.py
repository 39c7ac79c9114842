"""A file of any format to grids of text."""
