"""One-year spread stresses, after the Extreme Events Working Party (2011)."""
