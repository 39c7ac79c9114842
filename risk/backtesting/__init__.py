"""The statistics and rules behind the stage `backtest`."""
