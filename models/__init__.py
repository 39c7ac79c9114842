"""Estimation and simulation. Pure."""
