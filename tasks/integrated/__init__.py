"""The stage of the one-year loss from spreads, migration and default."""
