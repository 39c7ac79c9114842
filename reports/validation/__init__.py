"""The model validation report."""
