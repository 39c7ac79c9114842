"""Revaluation, VaR and ES, backtests and stress. Pure."""
