"""The monthly scenario stage, and the export of its paths."""
