"""The study that compares the daily models."""
