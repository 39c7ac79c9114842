"""The one-year loss from spread widening and default together (Zhao, 2011)."""
