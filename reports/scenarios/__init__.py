"""The report on the long-horizon scenarios."""
