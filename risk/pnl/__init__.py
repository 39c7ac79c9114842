"""Hypothetical P&L and its attribution."""
