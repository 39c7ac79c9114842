"""The stress report."""
