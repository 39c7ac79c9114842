"""Curves, scenarios and systemic measures from the intensity models."""
