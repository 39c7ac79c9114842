"""Books of positions, their issuers, and their revaluation."""
