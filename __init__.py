"""Credit-spread risk pipeline. The public names are those that `docs/` lists; the rest is internal."""

__version__ = "0.1.0"
