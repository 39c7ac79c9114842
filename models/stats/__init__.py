"""Statistical tools that several models share."""
