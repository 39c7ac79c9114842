"""The daily chain: calibrate, simulate, P&L and backtest, and why VaR moved."""
