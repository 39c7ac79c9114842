"""The capital stages."""
