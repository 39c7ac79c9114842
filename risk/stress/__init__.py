"""Stress tests of a book."""
