"""Long-horizon scenarios of spreads and markets."""
