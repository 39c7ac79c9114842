"""Gathering stored results for each report, and publishing it."""
