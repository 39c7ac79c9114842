"""One task a stage: read the warehouse, call pure code, write the warehouse."""
