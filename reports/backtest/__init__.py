"""The VaR backtest report."""
