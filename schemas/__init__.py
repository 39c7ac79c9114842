"""Table contracts, settings and errors."""
