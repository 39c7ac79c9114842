"""The demo's input files."""
