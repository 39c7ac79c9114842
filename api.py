"""The public names for notebooks."""
