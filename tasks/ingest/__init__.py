"""Loading files, and the checks on what was loaded."""
