"""The constants that regulations set, each with its source."""
