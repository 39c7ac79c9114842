"""Files to tidy frames."""
