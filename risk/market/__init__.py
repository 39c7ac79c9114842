"""Market data as it could be known on a date."""
