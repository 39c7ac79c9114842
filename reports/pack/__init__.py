"""The documents that only a pack holds."""
