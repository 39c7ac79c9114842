"""Regulatory capital for credit-spread and default risk, and clearing margin."""
